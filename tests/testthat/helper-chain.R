# Expects the chain's variables to have the exact `means`, and `sds` if given, within their errors.
expect_chain_moments <- function(fit, means, sds = NULL) {
  expect_within_error(mean(fit), means, chain_mcse(fit$draws))
  if (!is.null(sds)) {
    squares <- sweep(fit$draws, 3, means)^2
    expect_within_error(colMeans(squares, dims = 2), sds^2, chain_mcse(squares))
  }
}

# Expects `run(n)`, continued twice, to equal one longer run in everything but its sampler.
expect_resumable <- function(run) {
  hushed <- function(code) suppressMessages(suppressWarnings(code, classes = "buffon_warning"))
  short <- hushed(withr::with_seed(1, run(30)))
  long <- hushed(withr::with_seed(1, run(100)))
  joined <- hushed(mc_continue(mc_continue(short, 1), 69))
  testthat::expect_identical(joined$sampler$chains, long$sampler$chains)
  joined$sampler <- long$sampler <- NULL
  testthat::expect_identical(joined, long)
}

standard_normal <- function(x) -sum(x^2) / 2

# The exact posterior of the pumps model: lambda[1], ..., lambda[10], beta.
PUMPS_MEANS <- c(0.07025, 0.15403, 0.10404, 0.12320, 0.62640, 0.61336, 0.82414, 0.82414, 1.29559,
                 1.84098, 2.486250)
PUMPS_SDS <- c(0.02694, 0.09231, 0.03992, 0.03100, 0.29244, 0.13512, 0.52805, 0.52805, 0.57800,
               0.39061, 0.716513)

# A normal target with correlation `rho` between neighbours, and means of three `scales`.
awkward_normal <- function(scales, rho) {
  precision <- solve(rho^abs(outer(seq_along(scales), seq_along(scales), "-")))
  function(x) {
    z <- x / scales - 3
    -sum(z * (precision %*% z)) / 2
  }
}

# Exp(1) above 2, minus Exp(1) below -1, and Beta(0.5, 2) stretched over (1, 3).
bounded_model <- list(
  log_target = function(a, b, c) {
    if (a < 2 || b > -1 || c < 1 || c > 3) stop("outside the bounds")
    b - a + dbeta((c - 1) / 2, 0.5, 2, log = TRUE)
  },
  init = c(a = 2, b = -2, c = 2), lower = c(a = 2, c = 1), upper = c(Inf, -1, 3)
)
BOUNDED_MEANS <- c(3, -2, 1.4)
BOUNDED_SDS <- c(1, 1, 2 * sqrt(1 / (2.5^2 * 3.5)))
