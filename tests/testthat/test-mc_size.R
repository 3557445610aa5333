test_that("the size is the variance over the squared error", {
  x <- c(2, 7, 1, 8, 2, 8)
  expect_identical(mc_size(x, se = 0.013), ceiling(var(x) / 0.013^2))
  expect_identical(mc_size(mc_expect(identity, x), rel_se = 0.01),
                   ceiling(var(x) / (0.01 * mean(x))^2))
  expect_identical(mc_size(mc_expect(function(x) c(x, 3 * x), x), se = 0.039),
                   mc_size(x, se = 0.013))
  set.seed(1)
  pilot <- mc_expect(function(x) x < 0, mc_dist("norm"), n = 1e4)
  expect_equal(mc_size(pilot, se = 5e-5), 1e8, tolerance = 0.01)
})

test_that("a useless pilot or goal is reported", {
  expect_buffon_error(mc_size(1:9), "argument", "exactly one")
  expect_buffon_error(mc_size(1:9, se = -1), "argument", "`se`")
  expect_buffon_error(mc_size(numeric(9), se = 1), "argument", "no variance")
  expect_buffon_error(mc_size(c(-1, 1), rel_se = 1), "argument", "estimate of 0")
  expect_buffon_error(mc_size(mc_dist("norm"), se = 1), "argument", "mc_expect")
  heavy <- expect_doubt(mc_expect(function(u) u^-2, ppoints(1000)), "heavy_tail")
  expect_doubt(mc_size(heavy, se = 1), "pilot")
})
