equicorrelated <- function(size, rho) matrix(rho, size, size) + diag(1 - rho, size)

# Given one common factor, equicorrelated normals are independent.
all_above <- function(limit, size, rho) {
  z <- seq(-12, 45, by = 0.002)
  each <- pnorm((sqrt(rho) * z - limit) / sqrt(1 - rho), log.p = TRUE)
  0.002 * sum(exp(dnorm(z, log = TRUE) + size * each))
}

test_that("the lecture's box comes out", {
  set.seed(1)
  result <- expect_silent(mvn_prob(1:3, 10:12, 0, equicorrelated(3, 0.5)))
  expect_within_error(result$estimate, 4.033886e-4, result$se + 2e-11)
  expect_lt(result$se / result$estimate, 1e-4)
  expect_thread_invariant(function() mvn_prob(1:3, 10:12, 0, equicorrelated(3, 0.5), n = 1e4))
})

test_that("the relative error stays small far into both tails", {
  set.seed(2)
  for (case in list(c(0, 30, 0.5), c(4, 10, 0.5), c(8, 5, 0.9), c(20, 4, 0.3))) {
    sigma <- equicorrelated(case[2], case[3])
    for (result in list(mvn_prob(lower = case[1], sigma = sigma, n = 1e4),
                        mvn_prob(upper = -case[1], sigma = sigma, n = 1e4))) {
      expect_estimate(result, all_above(case[1], case[2], case[3]))
      expect_lt(result$se / result$estimate, 0.01)
    }
  }
  expect_doubt(mvn_prob(lower = 50, sigma = equicorrelated(2, 0.5), n = 100), "underflow")
})

test_that("it agrees with mnormt on general boxes", {
  skip_if_not_installed("mnormt")
  set.seed(3)
  for (size in 2:6) {
    sigma <- crossprod(matrix(rnorm(size * (size + 2)), ncol = size))
    lower <- replace(rnorm(size, sd = 2), 1, -Inf)
    upper <- pmax(lower, -2) + 1 + 4 * rexp(size)
    mean <- rnorm(size)
    theirs <- mnormt::sadmvn(lower, upper, mean, sigma, maxpts = 1e5, abseps = 0, releps = 1e-5)
    ours <- mvn_prob(lower, upper, mean, sigma, n = 1e4)
    expect_within_error(ours$estimate, c(theirs), ours$se + 1e-5 * theirs)
  }
})

test_that("easy cases are exact, and bad ones explained", {
  expect_equal(mvn_prob(1, 3, 2, 4)$estimate, pnorm(0.5) - pnorm(-0.5))
  expect_equal(mvn_prob(c(-Inf, 9), Inf, 0, equicorrelated(2, 0.5))$estimate / pnorm(-9), 1)
  expect_identical(mvn_prob(sigma = diag(2))$estimate, 1)
  expect_output(print(mvn_prob(0, sigma = 1)), "Exact")
  expect_equal(expect_silent(mvn_prob(0, sigma = diag(3), n = 100))$estimate, 1 / 8)
  expect_buffon_error(mvn_prob(0, 1, 0, matrix(c(1, 2, 2, 1), 2)), "argument", "positive definite")
  expect_buffon_error(mvn_prob(0, 1, 1:3, diag(2)), "argument", "`mean`")
  expect_buffon_error(mvn_prob(0, 1), "argument", "`sigma` is missing")
})
