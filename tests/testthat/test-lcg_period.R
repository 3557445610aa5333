test_that("well-known generators have their known periods", {
  expect_identical(lcg_period(1103515245, 12345, 2^31, 1), 2^31)
  expect_identical(lcg_period(65539, 0, 2^31, 1), 2^29)
  expect_identical(lcg_period(16807, 0, 2^31 - 1, 1), 2^31 - 2)
  expect_identical(lcg_period("6364136223846793005", "1442695040888963407", 2^64, 0), 2^64)
})

test_that("a run-in does not count, and a period too long for a double keeps its digits", {
  expect_identical(lcg_period(2, 0, 48, 1), 2)
  prime <- "18446744073709551557"
  expect_identical(attr(lcg_period(1, 1, prime, 0), "digits"), prime)
})
