test_that("the lemmings data are one series of zeros and ones", {
  expect_identical(dim(lemmings), c(100L, 1L))
  expect_setequal(lemmings$y, 0:1)
})

test_that("exact matches give the posterior of a given the statistics", {
  # Of the series of five, only these two neither rise nor fall, and they are equally likely.
  y <- rep(1, 5)
  a <- (1:50 - 0.5) / 50
  likelihood <- exp(vapply(a, function(a) grid_filter(a, y)$log_lik, 0))
  set.seed(1)
  x <- abc_lemmings(10000, y, tolerance = 0)
  expect_identical(x$observed, c(up = 0, down = 0))
  expect_within_error(mean(x), weighted.mean(a, likelihood), summary(x)$se)
  expect_within_error(x$accept_rate, 2 * mean(likelihood), x$accept_rate / 100)
})

test_that("the defaults are silent, and bad series are refused", {
  set.seed(1)
  expect_silent(x <- abc_lemmings(100))
  expect_identical(colnames(x$draws), "a")
  expect_equal(x$observed, c(up = mean(diff(lemmings$y) == 1), down = mean(diff(lemmings$y) == -1)))
  expect_buffon_error(abc_lemmings(10, c(0, 1, 2)), "argument", "zeros and ones")
  expect_buffon_error(abc_lemmings(10, kep = 0.1), "argument", "`keep`")
})
