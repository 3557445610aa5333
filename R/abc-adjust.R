# Regression adjustment of ABC draws (Beaumont, Zhang and Balding 2002), by least squares.

# The matrix `points`, moved to where they would lie had their `statistics` been the `observed`.
# `law` is the prepared prior.
adjust_draws <- function(points, statistics, observed, law) {
  n <- nrow(points)
  gaps <- statistics - rep(observed, each = n)
  if (!all(is.finite(gaps))) {
    abort("not_finite",
          "Some accepted statistics are not finite, so `adjust` cannot regress on them.")
  }
  design <- qr(cbind(1, gaps))
  if (n < 5 * design$rank) {
    abort("argument", "`adjust` fits ", design$rank, " coefficients, which needs `n` of at least ",
          5 * design$rank, ". Raise `n`, or use fewer statistics.",
          fields = list(argument = "adjust"))
  }
  warn_extrapolation(design, n)
  for (j in which(colSums(points != round(points)) > 0)) {
    link <- bounded_link(law$lower[j], law$upper[j])
    # A draw may have rounded to a bound.
    free <- link$to(points[, j])
    free <- pmin(pmax(free, min(free[is.finite(free)])), max(free[is.finite(free)]))
    points[, j] <- link$from(qr.coef(design, free)[1] + qr.resid(design, free))
  }
  points
}

# The adjusted mean is the regression's intercept. Its variance exceeds that of a plain mean by a
# factor that is near 1 when the observed statistics lie amid the accepted ones.
warn_extrapolation <- function(design, n) {
  kept <- seq_len(design$rank)
  inflation <- n * chol2inv(qr.R(design)[kept, kept, drop = FALSE])[1, 1]
  if (inflation > 2) {
    warn("extrapolation", "The observed statistics lie at the edge of the accepted ones, or ",
         "beyond it, so `adjust` extrapolates and standard errors are ",
         format_number(sqrt(inflation), 2),
         " times too small. Accept fewer simulations, and check that the model can give such data.")
  }
}

# Maps `to` the whole line `from` between the bounds, which are NA if unknown.
bounded_link <- function(lower, upper) {
  if (is.finite(lower) && is.finite(upper)) {
    list(to = function(x) stats::qlogis((x - lower) / (upper - lower)),
         from = function(z) lower + (upper - lower) * stats::plogis(z))
  } else if (is.finite(lower)) {
    list(to = function(x) log(x - lower), from = function(z) lower + exp(z))
  } else if (is.finite(upper)) {
    list(to = function(x) log(upper - x), from = function(z) upper - exp(z))
  } else {
    list(to = identity, from = identity)
  }
}
