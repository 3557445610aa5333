# Plots of an mc_chain.

# The most variables and chains that one page shows.
PLOTTED <- c(variables = 6, chains = 7)

# The positions of `variable`: positions, names, stems such as "lambda", or NULL for the first four.
choose_variables <- function(x, variable) {
  labels <- dimnames(x$draws)[[3]]
  variable <- variable %||% seq_len(min(4, length(labels)))
  if (is.character(variable)) {
    variable <- unlist(lapply(variable, function(name) {
      elements <- which(startsWith(labels, paste0(name, "[")))
      if (length(elements) > 0) labels[elements] else name
    }))
  }
  choose_among(variable, labels, "variable")
}

#' @rdname mc_chain
#' @importFrom graphics hist
#' @export
hist.mc_chain <- function(x, variable = 1, ...) {
  chosen <- choose_variables(x, variable)
  hist(pooled_sample(x, chosen), seq_along(chosen), ...)
}

#' @rdname mc_chain
#' @export
plot.mc_chain <- function(x, variable = NULL, ...) {
  check_has_draws(x)
  labels <- dimnames(x$draws)[[3]]
  chosen <- choose_variables(x, variable)
  chains <- seq_len(min(ncol(x$draws), PLOTTED[["chains"]]))
  saved <- graphics::par(c("mfrow", "cex", "mex", "mar", "mgp", "oma", "ask"))
  on.exit(graphics::par(saved))
  rows <- min(length(chosen), PLOTTED[["variables"]])
  graphics::par(mfrow = c(rows, 3), mar = c(3, 3.2, 0.6, 0.8), mgp = c(1.9, 0.6, 0),
                oma = c(0, 0, if (length(chains) > 1) 1.6 else 0.4, 0),
                ask = length(chosen) > rows && grDevices::dev.interactive())
  for (i in seq_along(chosen)) {
    draws <- matrix(x$draws[, chains, chosen[i]], ncol = length(chains))
    if (!all(is.finite(range(draws)))) {
      abort("not_finite", "Some draws of `", labels[chosen[i]], "` are not finite.")
    }
    plot_trace(draws, labels[chosen[i]], ...)
    if (length(chains) > 1 && (i - 1) %% rows == 0) chain_legend(length(chains))
    plot_densities(draws, labels[chosen[i]])
    plot_autocorrelation(draws)
  }
  invisible(x)
}

#' @rdname mc_chain
#' @importFrom graphics pairs
#' @export
pairs.mc_chain <- function(x, variable = NULL, ...) {
  check_has_draws(x)
  labels <- dimnames(x$draws)[[3]]
  chosen <- choose_variables(x, variable)
  if (length(chosen) < 2) {
    abort("argument", "pairs() needs two or more variables. For one, use plot() or hist().",
          fields = list(argument = "variable"))
  }
  rows <- spaced_rows(nrow(x$draws), ceiling(SHOWN_DRAWS[["points"]] / ncol(x$draws)))
  draws <- matrix(x$draws[rows, , chosen], ncol = length(chosen))
  plot_with(graphics::pairs, list(x = draws, labels = labels[chosen], pch = 16, cex = 0.5,
                                  col = grDevices::adjustcolor(plot_colours(1), 0.4)), ...)
  invisible(x)
}

# A long trace is drawn through the least and greatest draw of each stretch, so no excursion is
# lost.
plot_trace <- function(draws, label, ...) {
  at <- seq_len(nrow(draws))
  if (nrow(draws) > 2000) {
    ends <- round(seq(0, nrow(draws), length.out = 501))
    extremes <- function(chain) {
      vapply(1:500, function(k) range(draws[(ends[k] + 1):ends[k + 1], chain]), numeric(2))
    }
    at <- rep(ends[-1], each = 2)
    draws <- vapply(seq_len(ncol(draws)), extremes, numeric(1000))
  }
  colours <- grDevices::adjustcolor(plot_colours(ncol(draws)), if (ncol(draws) > 1) 0.6 else 1)
  plot_with(graphics::matplot, list(x = at, y = draws, type = "l", lty = 1, col = colours,
                                    xlab = "iteration", ylab = label, xaxt = "n"), ...)
  count_axis(...)
}

chain_legend <- function(chains) {
  graphics::legend(graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(1, "ndc"),
                   paste("chain", seq_len(chains)), col = plot_colours(chains), lwd = 2,
                   horiz = TRUE, xjust = 0.5, bty = "n", xpd = NA, seg.len = 1.2)
}

plot_densities <- function(draws, label) {
  draws <- draws[spaced_rows(nrow(draws), 2e4), , drop = FALSE]
  pooled <- list(draws = c(draws), rows = length(draws), size = 1, labels = label)
  discrete <- all(draws == round(draws)) || nrow(draws) < 10 || any(apply(draws, 2, stats::sd) == 0)
  if (discrete) return(plot_variable(pooled, NULL))
  ends <- range(bulk_breaks(pooled))
  ends <- c(max(ends[1], min(draws)), min(ends[2], max(draws)))
  # The usual bandwidth would smear modes that are narrow for their distance apart.
  width <- min(stats::bw.nrd0(draws[, 1]), diff(ends) / 80)
  curves <- apply(draws, 2, stats::density, width, from = ends[1], to = ends[2])
  heights <- vapply(curves, `[[`, numeric(512), "y")
  graphics::matplot(curves[[1]]$x, heights, type = "l", lty = 1, col = plot_colours(ncol(draws)),
                    ylim = c(0, max(heights)), xlab = label, ylab = "density")
}

# Averaged over the chains. Forty lags are shown, spaced more widely if the memory is longer.
plot_autocorrelation <- function(draws) {
  stride <- 1
  repeat {
    rows <- seq(1, by = stride, length.out = min(2e4, nrow(draws) %/% stride))
    each <- apply(draws[rows, , drop = FALSE], 2, function(chain) {
      c(stats::acf(chain, 40, plot = FALSE)$acf)
    })
    correlation <- rowMeans(matrix(each, ncol = ncol(draws)), na.rm = TRUE)
    if (!isTRUE(correlation[41] > 0.1) || length(rows) < 400) break
    stride <- 4 * stride
  }
  graphics::plot(stride * (seq_along(correlation) - 1), correlation, type = "h", xlab = "lag",
                 ylab = "ACF", ylim = range(0, 1, correlation, na.rm = TRUE))
  graphics::abline(h = 0, col = "grey60")
}
