# Expects independent draws from the distribution with this CDF. A correct method fails about 7
# times in a million.
expect_follows <- function(draws, cdf, ...) {
  if (inherits(draws, "mc_sample")) draws <- draws$draws
  # A tie among many doubles is no fault.
  p <- suppressWarnings(stats::ks.test(draws, cdf, ...)$p.value)
  testthat::expect(p > 7e-6, sprintf("The Kolmogorov-Smirnov p-value is %g.", p))
}

# Expects a share seen in `n` independent cases to agree with the probability `p`.
expect_share <- function(share, p, n) expect_within_error(share, p, sqrt(p * (1 - p) / n))
