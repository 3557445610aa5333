test_that("the posterior is the exact one", {
  set.seed(1)
  expect_silent(fit <- mh_ed50(5e4))
  expect_identical(dimnames(fit$draws)$variable, c("alpha", "beta", "ed50"))
  expect_identical(ncol(fit$draws), 1L)
  expect_chain_moments(fit, c(9.39691, 1.87111, 0.0066083), c(1.26745, 0.25696, 0.000697))
  below <- (fit$draws[, , "ed50", drop = FALSE] < 0.006587) + 0
  expect_within_error(mean(below), 0.5, chain_mcse(below))
})

test_that("init names the two coefficients in any order", {
  run <- function(init) withr::with_seed(1, mh_ed50(5, init = init)$draws)
  expect_identical(run(c(beta = 2, alpha = 8)), run(c(8, 2)))
  expect_buffon_error(run(c(a = 1, b = 2)), "argument", "alpha")
})
