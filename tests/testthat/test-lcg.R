test_that("the Unix generator gives its known states, with poor low bits", {
  x <- lcg(100, 1103515245, 12345, 2^31, 1) * 2^31
  expect_identical(x[1:3], c(1103527590, 377401575, 662824084))
  expect_identical(x %% 2, rep(c(0, 1), 50))
})

test_that("it agrees with R where R is exact, and leaves R's generator alone", {
  set.seed(1)
  before <- .Random.seed
  m <- 2^31 - 1
  states <- Reduce(function(x, i) (16807 * x) %% m, 1:7e4, 1, accumulate = TRUE)[-1]
  expect_identical(lcg(7e4, 16807L, 0, m, 1), states / m)
  expect_identical(.Random.seed, before)
})

test_that("64-bit constants are exact", {
  # With a = m - 1 each step negates the state, which any rounding would spoil.
  expect_identical(lcg(2, "18446744073709551615", 0, 2^64, 3), c(1 - 2^-53, 3 / 2^64))
  expect_identical(lcg(2, "18446744073709551556", 0, "18446744073709551557", 3)[2], 3 / 2^64)
  expect_identical(lcg(5, "0x5DEECE66D", 11, 2^48, 1), lcg(5, 25214903917, "11", 2^48, 1))
})

test_that("a constant that R may have rounded, or that is out of range, is refused", {
  expect_buffon_error(lcg(1, 6364136223846793005, 1, 2^64, 1), "argument", "string")
  expect_buffon_error(lcg(1, 3, 1, 2^61 - 1, 1), "argument", "string")
  expect_buffon_error(lcg(1, 3, 1, 2^65, 1), "argument", "`m`")
  expect_buffon_error(lcg(1, 3, 1, 16, 16), "argument", "`seed`.*15")
  expect_buffon_error(lcg(1, 3, 1, 16), "argument", "`seed`")
  for (a in list(-1, 1.5, NA, Inf, "1e5", NULL, 1:2)) {
    expect_buffon_error(lcg(1, a, 1, 16, 1), "argument", "`a`")
  }
})
