test_that("log-concave targets are drawn exactly, whatever their place, scale and edges", {
  set.seed(1)
  n <- 1e5
  x <- expect_silent(ars_sample(n, function(x) exp(-x^2 / 2)))
  expect_follows(x, pnorm)
  expect_gt(x$accept_rate, 0.99)
  expect_true(all(x$curves$envelope >= x$curves$target * (1 - 1e-9)))
  expect_follows(ars_sample(n, log_target = function(x) 4.3 * log(x) - 1.4 * x, lower = 0),
                 pgamma, 5.3, 1.4)
  expect_follows(ars_sample(n, mc_dist("beta", 2.7, 6.3)), pbeta, 2.7, 6.3)
  expect_follows(ars_sample(n, log_target = function(x) -((x - 1e7) / 0.1)^2 / 2), pnorm, 1e7, 0.1)
  expect_follows(ars_sample(n, function(x) dnorm(x, 0, 1e-8)), pnorm, 0, 1e-8)
  expect_follows(ars_sample(n, dnorm, lower = 10), function(x) 1 - pnorm(-x) / pnorm(-10))
  expect_follows(ars_sample(n, dexp), pexp)
  expect_follows(ars_sample(n, function(x) exp(x), upper = 0), function(x) exp(x))
  expect_follows(ars_sample(n, function(x) exp(-abs(x - 2)))$draws - 2,
                 function(x) 0.5 + sign(x) * pexp(abs(x)) / 2)
  expect_follows(ars_sample(n, function(x) dunif(x, 2, 5)), punif, 2, 5)
  expect_follows(ars_sample(n, function(x) 1, lower = 2, upper = 5), punif, 2, 5)
})

test_that("the first draw is already exact", {
  set.seed(2)
  expect_follows(replicate(1000, ars_sample(1, mc_dist("gamma", 2))$draws), pgamma, 2)
})

test_that("a target that is not log-concave is refused, even for one draw", {
  refused <- function(...) expect_buffon_error(ars_sample(1, ...), "not_log_concave", "inv_sample")
  refused(dcauchy)
  refused(function(x) dt(x, 30))
  refused(mc_dist("gamma", 0.5))
  refused(dlnorm)
  refused(function(x) dnorm(x, -1.1) + dnorm(x, 1.1))
  refused(function(x) dnorm(x) + dnorm(x, 500))
  refused(function(x) x^2, lower = -1, upper = 1)
  expect_buffon_error(ars_sample(1, log_target = function(x) -x), "improper")
  expect_buffon_error(ars_sample(1, mc_dist("pois", 3)), "argument", "discrete")
  expect_buffon_error(ars_sample(1, dnorm, lower = 1, upper = 0), "argument")
})

test_that("a seed fixes the draws on any number of threads", {
  expect_thread_invariant(function() ars_sample(1e5, dnorm))
})
