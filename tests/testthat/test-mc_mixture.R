humps <- function() mc_mixture(mc_dist("norm", -2), mc_dist("gamma", 9, 3), weights = c(7, 3))
humps_cdf <- function(q) 0.7 * pnorm(q, -2) + 0.3 * pgamma(q, 9, 3)

test_that("density, CDF, quantiles and draws agree with the weighted sums", {
  withr::local_seed(1)
  x <- c(-5, -2, 0, 1, 3, 6)
  expect_equal(mc_density(x, humps()), 0.7 * dnorm(x, -2) + 0.3 * dgamma(x, 9, 3))
  expect_equal(mc_density(c(-100, -Inf), humps(), log = TRUE),
               c(log(0.7) + dnorm(-98, log = TRUE), -Inf))
  expect_equal(mc_cdf(x, humps()), humps_cdf(x))
  expect_equal(mc_quantile(c(0, humps_cdf(x), 1), humps()), c(-Inf, x, Inf), tolerance = 1e-11)
  expect_equal(mc_quantile(mc_cdf(90, humps(), FALSE), humps(), FALSE), 90)
  for (method in c("auto", "inverse")) {
    expect_follows_cdf(mc_draw(3e4, humps(), method), humps_cdf, x)
  }
})

test_that("a discrete mixture has exact quantiles", {
  inflated <- mc_mixture(mc_dist("discrete", 0), mc_dist("pois", 6), weights = c(0.2, 0.8))
  cdf <- 0.2 + 0.8 * ppois(0:15, 6)
  expect_identical(mc_quantile(cdf, inflated), as.double(0:15))
  expect_identical(mc_quantile(cdf + 1e-9, inflated), as.double(1:16))
  expect_true(prepare_dist(inflated, arg = "x")$discrete)
})

test_that("mixtures nest, take vectors and ignore components without weight", {
  withr::local_seed(2)
  pairs <- mc_mixture(list(mc_dist("mvt", c(a = 5, b = 5), df = 9), mc_dist("exp", 1:2)))
  for (method in c("auto", "inverse")) expect_column_means(mc_draw(2e4, pairs, method), c(3, 2.75))
  expect_identical(colnames(mc_draw(1, pairs)), c("a", "b"))
  nested <- mc_mixture(humps(), mc_dist("pois", 1), humps(), weights = c(1, 0, 2))
  expect_equal(mc_density(0:2, nested), mc_density(0:2, humps()))
  expect_equal(mc_quantile(0.8, nested), mc_quantile(0.8, humps()))
})

test_that("a density needs components that are normalised and alike", {
  with_custom <- function(...) mc_mixture(mc_dist("norm"), mc_custom(function() rexp(1), dexp, ...))
  expect_equal(mc_density(1, with_custom(normalized = TRUE)), (dnorm(1) + dexp(1)) / 2)
  expect_buffon_error(mc_density(1, with_custom()), "distribution", "normalized = TRUE")
  spike <- mc_mixture(mc_dist("discrete", 0), mc_dist("norm"))
  expect_buffon_error(mc_density(1, spike), "distribution", "discrete and continuous")
  expect_equal(mc_quantile(c(0.1, 0.4, 0.7, 0.9), spike), c(qnorm(0.2), 0, 0, qnorm(0.8)))
})

test_that("bad components and weights are refused", {
  normal <- mc_dist("norm")
  expect_buffon_error(mc_mixture(), "argument", "at least one")
  expect_buffon_error(mc_mixture(normal, normal, c(0.5, 0.5)), "argument", "`weights` by name")
  expect_buffon_error(mc_mixture(normal, mc_dist("norm", 1:2)), "argument", "one size")
  for (weights in list(1, c(1, -1), c(0, 0), c(1, NA), c("a", "b"))) {
    expect_buffon_error(mc_mixture(normal, normal, weights = weights), "argument", "`weights")
  }
})
