test_that("bounded variables get their Jacobian", {
  set.seed(1)
  expect_silent(fit <- do.call(nuts_sample, c(n = 4000, bounded_model, target_accept = 0.95)))
  expect_chain_moments(fit, BOUNDED_MEANS, BOUNDED_SDS)
  expect_identical(fit$divergences, numeric(4))
  expect_output(print(fit), "Divergences: 0")
})

test_that("a distribution brings its own bounds", {
  set.seed(1)
  expect_silent(fit <- nuts_sample(2000, mc_dist("beta", shape1 = 2, shape2 = 6), 0.5))
  expect_chain_moments(fit, 0.25, sqrt(12 / 64 / 9))
  expect_identical(fit$edge_hits, numeric(4))
})

test_that("the metric undoes wild scales and thin ridges", {
  set.seed(1)
  scales <- 10^seq(-6, 6, length.out = 6)
  ridge <- nuts_sample(2000, log_target = awkward_normal(scales, 0.9999), init = numeric(6))
  expect_chain_moments(ridge, 3 * scales, scales)
  expect_identical(ridge$metric, rep("dense", 4))
  expect_lt(max(ridge$leapfrogs), 10)
  for (metric in c("auto", "diagonal")) {
    fit <- nuts_sample(2000, log_target = awkward_normal(scales, 0.2), init = numeric(6),
                       metric = metric)
    expect_chain_moments(fit, 3 * scales, scales)
    expect_identical(fit$metric, rep("diagonal", 4))
    expect_lt(max(fit$leapfrogs), 10)
  }
})

test_that("two hundred variables give nearly independent draws", {
  set.seed(1)
  fit <- nuts_sample(500, log_target = function(x) -sum((x / 1:200)^2) / 2, init = rep(1, 200))
  expect_chain_moments(fit, numeric(200), 1:200)
  expect_gt(min(summary(fit)$ess_bulk), 1000)
})

test_that("a wall of zero density is sampled correctly, and is no divergence", {
  set.seed(1)
  expect_silent(fit <- nuts_sample(5000, function(x) if (x > 0) dnorm(x) else 0, 1))
  expect_chain_moments(fit, sqrt(2 / pi), sqrt(1 - 2 / pi))
  expect_gt(min(fit$edge_hits), 0)
  triangle <- nuts_sample(1e4, function(x) min(x) > 0 && sum(x) < 1, c(0.2, 0.2))
  expect_chain_moments(triangle, c(1, 1) / 3, sqrt(c(1, 1) / 18))
})

test_that("divergences and cut paths are reported", {
  set.seed(1)
  funnel <- function(v, x) dnorm(v, 0, 3, log = TRUE) + sum(dnorm(x, 0, exp(v), log = TRUE))
  suppressWarnings(expect_warning(
    fit <- nuts_sample(1000, log_target = funnel, init = list(v = 0, x = c(1, 1)), max_depth = 7),
    class = "buffon_warning_divergence"
  ))
  expect_gt(sum(fit$divergences), 0)
  shallow <- nuts_sample(50, log_target = standard_normal, init = numeric(10), max_depth = 1)
  expect_identical(shallow$leapfrogs, rep(1, 4))
  expect_gt(sum(shallow$max_depth_hits), 100)
})

test_that("a function that runs in R is differenced, with a message", {
  set.seed(1)
  withr::local_options(buffon.engine = "r")
  expect_message(
    fit <- nuts_sample(3000, function(x) dgamma(x, 3, 1e8), 1e-8, lower = 0, chains = 1),
    class = "buffon_message_finite_differences"
  )
  expect_chain_moments(fit, 3e-8, sqrt(3) * 1e-8)
})

test_that("threads change nothing, and bad input is refused", {
  run <- function(...) nuts_sample(100, log_target = standard_normal, init = c(1, 2), ...)
  expect_thread_invariant(function() run()$draws)
  for (bad in list(list(metric = "full"), list(target_accept = 1), list(max_depth = 99))) {
    expect_buffon_error(do.call(run, bad), "argument", names(bad))
  }
  expect_buffon_error(nuts_sample(10, function(x) dexp(x), -1), "init", "zero density")
  expect_buffon_error(nuts_sample(10, log_target = function(x) -sqrt(x), init = 0), "init",
                      "gradient")
})
