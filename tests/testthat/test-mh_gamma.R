test_that("the draws and the acceptance rate are those of the exact chain", {
  set.seed(1)
  expect_silent(fit <- mh_gamma(2e5))
  expect_identical(dimnames(fit$draws)$variable, "x")
  expect_chain_moments(fit, 3.785714, sqrt(2.704082))
  moved <- array(as.double(diff(c(fit$draws)) != 0), c(2e5 - 1, 1, 1))
  expect_within_error(fit$accept_rate, 0.922429, chain_mcse(moved))
})

test_that("95% intervals from the reported error cover 95% of the time", {
  set.seed(1)
  draws <- mh_gamma(2000, chains = 400, burnin = 50)$draws
  runs <- array(draws, c(2000, 1, 400))
  covered <- abs(colMeans(runs, dims = 2) - 5.3 / 1.4) < 1.96 * chain_mcse(runs)
  expect_within_error(mean(covered), 0.95, sqrt(0.95 * 0.05 / 400))
})

test_that("a whole shape is always accepted, and one below 1 has no proposal", {
  expect_identical(mh_gamma(100, shape = 3)$accept_rate, 1)
  expect_identical(ncol(mh_gamma(10, init = list(1, 9))$draws), 2L)
  expect_buffon_error(mh_gamma(shape = 0.5), "argument", "does not exist")
  expect_buffon_error(mh_gamma(rate = 0), "argument", "rate")
})
