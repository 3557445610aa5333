# Each case runs 1,000 times, so its functions are prepared once and passed to run_average(), which
# every public estimator calls.
withr::local_options(buffon.threads = 1)

# True coverage of 95% fails this about 3 times in 100,000.
expect_coverage <- function(run, exact) {
  covered <- replicate(1000, {
    result <- run()
    abs(result$estimate - exact) <= qt(0.975, result$df) * result$se
  })
  shares <- rowMeans(matrix(covered, length(exact)))
  testthat::expect(isTRUE(all(shares >= 0.92 & shares <= 0.98)),
                   paste("Coverage was", toString(shares)))
}

prepared <- function(...) prepare_terms(list(...), stored_source(stored_draws(1:2)), list())

from_normal <- function(functions, n, method = "plain", rel_se = NULL, ...) {
  design <- check_design(n, method, NULL, rel_se, 1e6, "n")
  source <- average_source(mc_dist("norm"), design, list())
  function() run_average(source, functions, design, ...)
}

# A smooth, an unbounded and a discontinuous function, averaged at once.
three <- prepared(h = function(z) c(cos(z), z^2, z > 0.8))
exact <- c(exp(-0.5), 1, pnorm(-0.8))
from_draws <- function(stored) run_average(stored_source(stored), three)

for (method in c("plain", "antithetic", "stratified", "latin", "sobol")) {
  test_that(paste("intervals cover for the method", method), {
    set.seed(1)
    expect_coverage(from_normal(three, 1000, method), exact)
  })
}

test_that("intervals cover for a step near the edge of a stratum", {
  set.seed(6)
  step <- prepared(h = function(z) z > qnorm(0.5 + 0.08 / 16))
  expect_coverage(from_normal(step, 1024, "sobol"), 0.5 - 0.08 / 16)
})

test_that("intervals cover with controls, ratios and a goal for the error", {
  set.seed(2)
  controlled <- c(three, prepared(control = function(z) abs(z)))
  expect_coverage(from_normal(controlled, 1000, control_mean = sqrt(2 / pi)), exact)
  likelihood <- prepared(top = function(z) z * dnorm(z, 1), bottom = function(z) dnorm(z, 1))
  expect_coverage(from_normal(likelihood, 500, ratio = TRUE), 0.5)
  expect_coverage(from_normal(three, 100, rel_se = 0.06), exact)
})

test_that("intervals cover for weighted and resampled draws", {
  set.seed(3)
  weighted <- function(n, normalized = FALSE) {
    z <- rt(n, 4)
    new_mc_sample(z, "rust", log_weights = log(dnorm(z) / dt(z, 4)), normalized = normalized)
  }
  expect_coverage(function() from_draws(stored_draws(weighted(1000, TRUE))), exact)
  expect_coverage(function() from_draws(stored_draws(weighted(1000))), exact)
  expect_coverage(function() from_draws(stored_draws(sir_sample(1000, weighted(500)))), exact)
})

test_that("intervals cover for chains, reweighted and resampled too", {
  set.seed(4)
  mean_of <- function(x) run_average(stored_source(stored_draws(x)), list())
  chains <- function() autoregressive_chains(500, rho = 0.6)
  tilted <- function() {
    z <- c(chains()$draws)
    new_mc_sample(z, "rust", log_weights = dnorm(z, 1, 2, log = TRUE),
                  origin = list(size = 1000, chains = 2))
  }
  expect_coverage(function() mean_of(chains()), 0)
  expect_coverage(function() mean_of(tilted()), 0.2)
  expect_coverage(function() mean_of(sir_sample(300, tilted())), 0.2)
})

test_that("intervals cover for normal probabilities", {
  set.seed(5)
  sigma <- matrix(0.5, 3, 3) + diag(0.5, 3)
  expect_coverage(function() mvn_prob(0, sigma = sigma, n = 1000), 0.25)
})
