# Every form turns the same uniforms into draws, so the error in u can be measured directly.
u_error <- function(exact, ...) {
  u <- withr::with_seed(1, inv_sample(2e4, quantile = function(u) u)$draws)
  max(abs(exact(withr::with_seed(1, inv_sample(2e4, ...)$draws)) - u))
}

test_that("the course's quantile functions give their distributions", {
  set.seed(1)
  expect_follows(inv_sample(2e4, quantile = function(u) -log(1 - u) / 2), pexp, 2)
  expect_follows(inv_sample(2e4, quantile = function(u) tan(pi * (u - 0.5))), pcauchy)
  expect_follows(inv_sample(2e4, quantile = function(u) log(u / (1 - u))), plogis)
  expect_follows(inv_sample(2e4, quantile = function(u) 3 * (-log(u))^(1 / k), data = list(k = 2)),
                 pweibull, 2, 3)
})

test_that("a CDF is inverted to 1e-10", {
  expect_lt(u_error(pnorm, cdf = pnorm), 1e-10)
  expect_lt(u_error(pcauchy, cdf = pcauchy), 1e-10)
  expect_lt(u_error(function(x) x^3, cdf = function(x) x^3, lower = 0, upper = 1), 1e-10)
  for (cdf in list(function(x) pgamma(x, 0.2), function(x) pnorm(x, 1e5, 3))) {
    expect_lt(u_error(cdf, cdf = cdf), 1e-10)
  }
})

test_that("a density is inverted to 1e-10", {
  expect_lt(u_error(pnorm, target = function(x) exp(-x^2 / 2)), 1e-10)
  expect_lt(u_error(plogis, target = function(x) exp(x) / (1 + exp(x))^2), 1e-10)
  expect_lt(u_error(function(x) pt(x, 0.5), target = function(x) dt(x, 0.5)), 1e-10)
  expect_lt(u_error(function(x) pchisq(x, 1), target = mc_dist("chisq", 1)), 1e-10)
  expect_lt(u_error(function(x) plnorm(x, 0, 4), target = function(x) dlnorm(x, 0, 4)), 1e-10)
  expect_lt(u_error(function(x) pbeta(x, 0.5, 0.7), target = function(x) x^-0.5 * (1 - x)^-0.3,
                    lower = 0, upper = 1), 1e-10)
  expect_lt(u_error(function(x) pgamma(x, 150, 2319), lower = 0,
                    log_target = function(x) 149 * log(x) - 2319 * x), 1e-10)
  expect_lt(u_error(function(x) (punif(x, 0.1, 0.3) + pnorm(x, 40)) / 2,
                    target = function(x) dunif(x, 0.1, 0.3) + dnorm(x, 40)), 1e-10)
  expect_equal(inv_sample(1, target = function(x) exp(-x^3), lower = 0)$log_z, lgamma(4 / 3),
               tolerance = 1e-10)
})

test_that("jumps in a CDF give exact atoms", {
  set.seed(2)
  for (x in list(inv_sample(2e4, cdf = function(x) pbinom(x, 10, 0.3)),
                 inv_sample(2e4, cdf = function(x) pbinom(x, 10, 0.3), lower = 0, upper = 10),
                 inv_sample(2e4, target = mc_dist("binom", 10, 0.3)))) {
    expect_true(all(x$draws %in% 0:10))
    expect_share(tabulate(x$draws + 1, 8) / 2e4, dbinom(0:7, 10, 0.3), 2e4)
  }
  x <- inv_sample(2e4, cdf = function(x) 0.3 * (x >= 0.25) + 0.7 * pnorm(x))$draws
  expect_share(mean(x == 0.25), 0.3, 2e4)
  expect_follows(x[x != 0.25], pnorm)
})

test_that("bounds truncate every form", {
  exact <- function(x) (pexp(x) - pexp(1)) / (pexp(3) - pexp(1))
  expect_lt(u_error(exact, quantile = qexp, lower = 1, upper = 3), 1e-10)
  expect_lt(u_error(function(x) 1 - exact(x), quantile = function(u) -log(u), lower = 1, upper = 3),
            1e-10)
  expect_lt(u_error(exact, cdf = pexp, lower = 1, upper = 3), 1e-10)
  expect_lt(u_error(exact, target = dexp, lower = 1, upper = 3), 1e-10)
  expect_lt(u_error(function(x) 1 - pnorm(-x) / pnorm(-10), target = dnorm, lower = 10), 1e-10)
  expect_buffon_error(inv_sample(1, cdf = pnorm, lower = 10), "zero_target", "log_target")
  expect_buffon_error(inv_sample(1, quantile = qnorm, lower = 10), "zero_target")
})

test_that("what is not a distribution is refused", {
  expect_buffon_error(inv_sample(1, target = function(x) exp(-x)), "improper", "lower")
  expect_buffon_error(inv_sample(1, target = function(x) 1 / (1 + abs(x))), "improper")
  expect_buffon_error(inv_sample(1, target = function(x) 1 / x, lower = 0, upper = 1), "improper")
  expect_buffon_error(inv_sample(1, target = function(x) 0), "zero_target")
  expect_buffon_error(inv_sample(1, target = function(x) -x^2), "negative_density")
  expect_buffon_error(inv_sample(1, target = function(x) x * (1 - x)), "negative_density")
  expect_buffon_error(inv_sample(1, cdf = function(x) 1 - exp(-x), upper = -1), "cdf")
  expect_buffon_error(suppressWarnings(inv_sample(1, target = function(k) dpois(k, 3))), "discrete")
  expect_buffon_error(inv_sample(1, target = function(x) sign(x) * dnorm(x)), "negative_density")
  expect_buffon_error(inv_sample(1, cdf = dnorm), "cdf")
  expect_buffon_error(inv_sample(1, cdf = function(x) pnorm(x) / 2), "cdf", "still 0.5")
  expect_buffon_error(inv_sample(99, quantile = function(u) if (u < 0.5) u else Inf), "value")
  expect_buffon_error(inv_sample(1, qnorm), "argument", "naming")
  expect_buffon_error(inv_sample(1, quantile = qnorm, cdf = pnorm), "argument")
  expect_buffon_error(inv_sample(1, cdf = pnorm, lowr = 0), "argument", "lower")
})

test_that("a seed fixes the draws on any number of threads", {
  expect_thread_invariant(function() inv_sample(5e4, target = dnorm))
})
