test_that("the course's coverages and widths are reproduced", {
  set.seed(1)
  normal <- expect_silent(ci_coverage(2e5, mc_dist("norm")))
  expect_s3_class(normal, "mc_estimate")
  expect_named(normal$estimate, c("coverage", "width"))
  expect_within_error(normal$estimate, c(0.95, 1.391597), normal$se)
  # These reference values are from four million cases, and rounded.
  cases <- list(list(mc_dist("t", 3), c(0.9596, 2.158)),
                list(mc_dist("exp", 0.2), c(0.9006, 6.608)),
                list(mc_dist("unif", -1, 1), c(0.9461, 0.8147)))
  for (case in cases) {
    result <- expect_silent(ci_coverage(1e5, case[[1]]))
    expect_within_error(result$estimate, case[[2]], result$se * sqrt(1 + 1e5 / 4e6))
  }
})

test_that("Cauchy's mean width draws a warning", {
  set.seed(2)
  expect_warning(result <- ci_coverage(1e4, mc_dist("cauchy", 3)), "width",
                 class = "buffon_warning")
  expect_equal(result$truth, 3)
})

test_that("the reported errors give 95% intervals, at any size and level", {
  set.seed(3)
  normal <- mc_dist("norm", 5, 2)
  exact <- c(0.8, 2 * qt(0.9, 3) * sqrt(2 / 3) / gamma(1.5))
  covered <- replicate(1000, {
    with(ci_coverage(500, normal, 4, 0.8, truth = 5), abs(estimate - exact) < 1.96 * se)
  })
  expect_true(all(rowMeans(covered) > 0.92 & rowMeans(covered) < 0.98))
})

test_that("the default truth is the mean", {
  truth <- function(dist) suppressWarnings(ci_coverage(100, dist))$truth
  expect_equal(truth(mc_dist("lnorm", 0, 2)), exp(2))
  expect_equal(truth(mc_dist("gamma", 0.1, rate = 1e6)) * 1e7, 1)
  expect_equal(truth(mc_dist("norm", truncate = c(10, Inf))), 10.098093, tolerance = 1e-7)
  expect_identical(truth(mc_dist("pois", 1)), 1)
  expect_equal(truth(mc_dist("discrete", c(0.5, 2), c(0.2, 0.8))), 1.7)
  expect_equal(truth(mc_mixture(mc_dist("norm"), mc_dist("exp", 0.1), weights = c(0.9, 0.1))), 1)
  expect_buffon_error(truth(mc_dist("invgamma", 1)), "argument", "infinite")
  expect_buffon_error(truth(function() rnorm(1)), "argument", "`truth`")
})

test_that("a seed fixes the result, and bad arguments are named", {
  expect_thread_invariant(function() ci_coverage(1e4, function() rexp(1), truth = 1))
  expect_buffon_error(ci_coverage(10, mc_dist("norm"), size = 1), "argument", "`size`")
  expect_buffon_error(ci_coverage(10, mc_dist("norm"), level = 95), "argument", "`level`")
  expect_buffon_error(ci_coverage(10, mc_dist("norm", 1:2)), "value", "one number")
  expect_buffon_error(ci_coverage(10, function() NaN, truth = 0), "value", "missing")
})
