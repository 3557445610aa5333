test_that("the posterior is the exact one", {
  set.seed(1)
  expect_silent(fit <- gibbs_pumps(2e5))
  expect_identical(dimnames(fit$draws)$variable, c(sprintf("lambda[%d]", 1:10), "beta"))
  expect_chain_moments(fit, PUMPS_MEANS, PUMPS_SDS)
  beta <- fit$draws[, , "beta"]
  derived <- array(c(1.8 / beta, beta < 2.40423), c(2e5, 1, 2))
  expect_within_error(colMeans(derived, dims = 2), c(0.786962, 0.5), chain_mcse(derived))
})

test_that("gamma = 0.01 gives the other published figure", {
  set.seed(1)
  draws <- gibbs_pumps(2e5, gamma = 0.01)$draws[, , "beta", drop = FALSE]
  expect_within_error(mean(draws), 2.468035, chain_mcse(draws))
})

test_that("the stream is pinned, and does not depend on threads", {
  expect_thread_invariant(function() gibbs_pumps(2000, chains = 5))
  set.seed(1)
  expect_equal(unname(gibbs_pumps(2)$draws[, 1, "beta"]), c(3.289724913, 3.385211002))
})

test_that("data are checked", {
  expect_identical(dim(gibbs_pumps(5, 0L, 2)$draws), c(5L, 1L, 2L))
  for (bad in list(list(failures = c(1.5, 2:10)), list(failures = -(1:10)), list(time = 1:3),
                   list(time = 0:9), list(alpha = 0), list(gamma = NA), list(delta = "1"))) {
    expect_buffon_error(do.call(gibbs_pumps, bad), "argument", names(bad))
  }
})

test_that("the data sets are as published", {
  expect_equal(colSums(pumps), c(failures = 75, time = 350.032))
  expect_equal(colSums(serum), c(dose = 0.0871, survived = 128, mice = 200))
  expect_identical(c(nrow(aircon), sum(aircon$hours)), c(15, 1819))
})
