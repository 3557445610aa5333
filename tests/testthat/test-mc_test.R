test_that("the course's correlation has its exact p-value", {
  set.seed(1)
  test <- mc_test(5e4, function(n) cor(rnorm(n), rnorm(n)), 0.3, data = list(n = 30))
  expect_s3_class(test, "htest")
  expect_within_error(test$p.value, 0.053623, test$se)
  expect_identical(test$p.value, (1 + sum(test$simulated >= 0.3)) / (1 + 5e4))
  expect_output(print(test), "p-value.*standard error")
  withr::local_pdf(NULL)
  expect_silent(plot(test))
})

test_that("each alternative's error gives 95% intervals", {
  set.seed(2)
  normal <- mc_dist("norm")
  exact <- c(greater = pnorm(-1), less = pnorm(1), two.sided = 2 * pnorm(-1))
  for (side in names(exact)) {
    covered <- replicate(1000, {
      with(mc_test(1000, normal, 1, side), abs(p.value - exact[side]) < 1.96 * se)
    })
    expect_gt(mean(covered), 0.92)
    expect_lt(mean(covered), 0.98)
  }
})

test_that("ties count as extreme, and the p-value is never zero", {
  expect_identical(mc_test(9, function() 0.3, 0.1 + 0.2)$p.value, 1)
  expect_identical(mc_test(99, function() runif(1), 2)$p.value, 0.01)
})

test_that("a statistic must be one number", {
  expect_buffon_error(mc_test(9, function() rnorm(2), 0), "value", "one number")
  expect_buffon_error(mc_test(9, function() NaN, 0), "value", "9 of 9")
  expect_buffon_error(mc_test(9, function() 1, NA), "argument", "observed")
  expect_buffon_error(mc_test(9, function() 1, 0, "more"), "argument", "alternative")
})
