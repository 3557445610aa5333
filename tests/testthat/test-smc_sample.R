ed50_smc <- function(n, ...) {
  log_lik <- function(alpha, beta, dose, survived, mice) {
    sum(dbinom(survived, mice, plogis(alpha + beta * log(dose)), log = TRUE))
  }
  prior <- mc_joint(alpha = mc_dist("norm", 10, 10), beta = mc_dist("norm", 1, 10))
  smc_sample(n, prior, log_lik, serum, ...)
}

test_that("the ED50 evidence and posterior are right", {
  set.seed(1)
  expect_silent(x <- ed50_smc(20000))
  expect_within_error(x$log_z, -17.43246, x$log_z_se)
  expect_lt(x$log_z_se, 0.05)
  found <- mc_expect(function(alpha, beta) c(alpha, beta, (beta - 1.87111)^2), x)
  expect_within_error(found$estimate, c(9.39691, 1.87111, 0.25696^2), found$se)
  expect_identical(max(x$stages$power), 1)
})

test_that("errors are honest, also when the particles hardly move", {
  # Five variables, each N(0, 1) and seen as 1 with variance 1/4.
  prior <- mc_dist("norm", numeric(5))
  set.seed(1)
  for (moves in c(2, 8)) {
    z <- replicate(200, {
      x <- smc_sample(1500, prior, function(p) sum(dnorm(1, p, 0.5, log = TRUE)), moves = moves)
      found <- summary(x)
      c((x$log_z - 5 * dnorm(1, 0, sqrt(1.25), log = TRUE)) / x$log_z_se,
        (found$mean[1] - 0.8) / found$se[1])
    })
    expect_honest_errors(z[1, ])
    expect_honest_errors(z[2, ])
  }
})

test_that("distant modes get their right weights", {
  set.seed(1)
  x <- smc_sample(10000, mc_dist("unif", -20, 20),
                  function(x) log(0.2 * dnorm(x, -10, 0.1) + 0.8 * dnorm(x, 10, 0.3)))
  right <- mc_expect(function(x) x > 0, x)
  expect_within_error(c(right$estimate, x$log_z), c(0.8, -log(40)), c(right$se, x$log_z_se))
})

test_that("particles keep to the prior's support: bounds, whole numbers and a simplex", {
  set.seed(1)
  check <- function(x, exact, log_z) {
    found <- summary(x)
    expect_within_error(c(found$mean, x$log_z), c(exact, log_z), c(found$se, x$log_z_se))
  }
  expect_silent(x <- smc_sample(4000, mc_dist("unif"), function(p) log(p) * 30))
  check(x, 31 / 32, -log(31))
  check(smc_sample(4000, mc_dist("pois", 20), function(size) dbinom(18, size, 0.6, log = TRUE)),
        18 + 8, dpois(18, 12, log = TRUE))
  check(smc_sample(4000, mc_dist("dirichlet", c(1, 1, 1)), function(p) sum(c(20, 5, 2) * log(p))),
        c(21, 6, 3) / 30, sum(lgamma(c(21, 6, 3))) - lgamma(30) + log(2))
})

test_that("a seed fixes the result on any number of threads", {
  expect_thread_invariant(function() ed50_smc(1000))
})

test_that("bad input names its cause", {
  normal <- mc_dist("norm")
  set.seed(1)
  expect_buffon_error(smc_sample(100, normal, function(x) log(x > 10)), "zero_density", "all 100")
  expect_buffon_error(smc_sample(100, function() rnorm(1), identity), "distribution", "density")
  expect_buffon_error(smc_sample(100, normal, function(x) c(x, x)), "value", "`log_lik`")
  expect_buffon_error(smc_sample(1, normal, identity), "argument", "`n`")
  expect_buffon_error(smc_sample(100, normal, identity, threshold = 1), "argument", "`threshold`")
  expect_buffon_error(smc_sample(100, mc_dist("discrete", c(0.1, 0.2)), identity), "argument",
                      "whole")
  expect_warning(smc_sample(30, normal, function(x) -1e12 * x^2), class = "buffon_warning_families")
})

test_that("a seed gives the same numbers as it always has", {
  set.seed(1)
  expect_equal(smc_sample(100, mc_dist("norm"), function(x) -10 * x^2)$log_z, -1.462017420614,
               tolerance = 1e-10)
})
