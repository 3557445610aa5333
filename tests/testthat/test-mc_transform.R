test_that("numbers and samples give a sample of the values", {
  expect_identical(mc_transform(function(x) x * x, 1:4)$draws, c(1, 4, 9, 16))
  pairs <- mc_transform(function(a, k) c(up = a + k, down = a - k), data.frame(a = 1:2),
                        list(k = 1))
  expect_identical(pairs$draws, cbind(up = c(2, 3), down = c(0, 1)))
  expect_identical(mc_transform(function(down, up) up * down, pairs)$draws, c(0, 3))
})

test_that("weights are kept, and h is not called where they are zero", {
  set.seed(1)
  x <- imp_sample(5000, mc_dist("gamma", shape = 3), mc_dist("cauchy", location = 2))
  logged <- expect_silent(mc_transform(log, x))
  expect_identical(is.na(logged$draws), x$draws < 0)
  expect_identical(logged[c("log_weights", "ess")], x[c("log_weights", "ess")])
  expect_equal(mc_expect(identity, logged)[c("estimate", "se")],
               mc_expect(log, x)[c("estimate", "se")])
  expect_equal(median(logged), log(median(x)))
  expect_true(all(is.finite(unlist(summary(logged)[-1]))))
})

test_that("a chain gives a chain", {
  set.seed(2)
  chains <- autoregressive_chains(200, chains = 3)
  squares <- mc_transform(function(x) c(square = x[[1]]^2), chains)
  expect_s3_class(squares, "mc_chain")
  expect_equal(squares$draws[, , "square"], chains$draws[, , "x"]^2)
  expect_identical(dimnames(mc_transform(function(x) x * 1:2, chains)$draws)[[3]],
                   c("h[1]", "h[2]"))
})

test_that("bad input is explained", {
  expect_buffon_error(mc_transform(function(x) x / x, 0:3), "not_finite", "NaN at 0")
  expect_buffon_error(mc_transform(exp, mc_dist("norm")), "argument", "mc_draw")
  expect_buffon_error(mc_transform(1:3, exp), "argument", "`h`")
})
