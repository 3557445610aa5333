# A smooth, an unbounded and a discontinuous function, averaged at once.
three <- function(z) c(cos(z), z^2, z > 0.8)
exact <- c(exp(-0.5), 1, pnorm(-0.8))
normal <- mc_dist("norm")
student <- mc_dist("t", df = 4)
withr::local_options(buffon.threads = 1)

for (method in c("plain", "antithetic", "stratified", "latin", "sobol")) {
  test_that(paste("intervals cover for the method", method), {
    set.seed(1)
    expect_coverage(function() mc_expect(three, normal, 1000, method), exact)
  })
}

test_that("intervals cover with controls, ratios and a goal for the error", {
  set.seed(2)
  expect_coverage(function() mc_expect(three, normal, 1000, "plain", abs, sqrt(2 / pi)), exact)
  expect_coverage(function() mc_ratio(function(z) z * dnorm(z, 1), function(z) dnorm(z, 1), normal,
                                      500), 0.5)
  expect_coverage(function() mc_integrate(dnorm, 0, Inf, n = 100, rel_se = 0.02), 0.5)
})

test_that("intervals cover for weighted and resampled draws", {
  set.seed(3)
  expect_coverage(function() mc_expect(three, imp_sample(1000, normal, student)), exact)
  expect_coverage(function() mc_expect(three, imp_sample(1000, dnorm, student)), exact)
  expect_coverage(function() mc_expect(three, sir_sample(1000, imp_sample(500, dnorm, student))),
                  exact)
})

test_that("intervals cover for chains, reweighted and resampled too", {
  set.seed(4)
  chains <- function() autoregressive_chains(1000, rho = 0.7)
  expect_coverage(function() mc_expect(function(x) x, chains()), 0)
  tilted <- function() mc_reweight(chains(), function(x) dnorm(x, 1, 2))
  expect_coverage(function() mc_expect(function(x) x, sir_sample(500, tilted())), 0.2)
})

test_that("intervals cover for normal probabilities", {
  set.seed(5)
  sigma <- matrix(0.5, 3, 3) + diag(0.5, 3)
  expect_coverage(function() mvn_prob(0, sigma = sigma, n = 1000), 0.25)
})
