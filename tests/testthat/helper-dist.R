# Expects the draws `x` to follow the distribution function `cdf`: the share at or below each of
# `cuts` must be within 4.5 standard errors of its probability.
expect_follows_cdf <- function(x, cdf, cuts) {
  exact <- cdf(cuts)
  expect_within_error( # nolint: object_usage_linter.
    stats::ecdf(x)(cuts), exact, sqrt(exact * (1 - exact) / length(x)) + 1e-12
  )
}

# Expects the mean of each column of `x` within 4.5 standard errors of `exact`.
expect_column_means <- function(x, exact) {
  x <- as.matrix(x)
  expect_within_error( # nolint: object_usage_linter.
    colMeans(x), as.vector(exact), apply(x, 2, stats::sd) / sqrt(nrow(x))
  )
}

# Expects every element of `got` within `tolerance` of `want`, relative to `want` or to `floor`.
expect_each_close <- function(got, want, tolerance = 1e-12, floor = 0, label = "") {
  error <- ifelse(got == want, 0, abs(got - want) / pmax(abs(want), floor))
  worst <- order(error, na.last = FALSE, decreasing = TRUE)[1]
  testthat::expect(
    length(got) == length(want) && isTRUE(error[worst] <= tolerance),
    sprintf("%s element %d is %.17g, not %.17g.", label, worst, got[worst], want[worst])
  )
}

# Members of R's families, on both sides of every switch of algorithm.
r_family_members <- function() {
  grid <- function(family, ...) {
    rows <- expand.grid(...)
    lapply(seq_len(nrow(rows)), function(i) list(family = family, p = lapply(rows, `[`, i)))
  }
  shapes <- c(0.05, 0.5, 1, 5.3, 150)
  c(
    grid("beta", shape1 = shapes, shape2 = c(0.7, 2, 40)),
    grid("binom", size = c(1, 10, 300, 1e5), prob = c(0.01, 0.3, 0.9)),
    grid("cauchy", location = 1, scale = 2), grid("chisq", df = c(1, 6, 500)),
    grid("exp", rate = 0.2), grid("f", df1 = c(1, 5, 80), df2 = c(2, 30, Inf)),
    grid("gamma", shape = c(shapes, 3000), rate = 1.4), grid("gamma", shape = 2, scale = 3),
    grid("geom", prob = c(1e-4, 0.3)), grid("hyper", m = c(10, 7000), n = c(7, 900), k = c(5, 15)),
    grid("lnorm", meanlog = 1, sdlog = 0.5), grid("logis", location = 1, scale = 2),
    grid("nbinom", size = c(0.5, 20), prob = c(0.001, 0.6)), grid("nbinom", size = 2.5, mu = 7),
    grid("norm", mean = 1, sd = 2), grid("pois", lambda = c(0.1, 9, 100, 1e6)),
    grid("t", df = c(0.7, 3, 200, Inf)), grid("unif", min = 0, max = 2),
    grid("weibull", shape = c(0.7, 3), scale = 2)
  )
}

member_dist <- function(member) do.call(mc_dist, c(member$family, member$p))

# R's own function for `member`, where `kind` is "d", "p" or "q".
member_function <- function(member, kind) {
  function(x, ...) do.call(paste0(kind, member$family), c(list(x), member$p, list(...)))
}
