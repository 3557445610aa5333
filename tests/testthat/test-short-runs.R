test_that("ordinary short runs of the ED50 chain are silent", {
  withr::local_seed(1)
  expect_silent(for (run in 1:100) mh_ed50(3000))
})

test_that("a small population's mean is within two standard errors as often as it should be", {
  withr::local_seed(1)
  prior <- mc_dist("norm", c(0, 0, 0), 10)
  log_lik <- function(x) sum(dnorm(1, x, 0.3, log = TRUE))
  one <- function(i) hushed(summary(smc_sample(300, prior, log_lik)))
  tables <- do.call(rbind, lapply(1:100, one))
  expect_lte(max(tables$ess), 300 * (1 + 1e-8))
  expect_share(mean(abs(tables$mean - 100 / 100.09) < 1.96 * tables$se), 0.95, nrow(tables))
})
