test_that("hist() takes the usual ways to ask for a density or for counts", {
  withr::local_pdf(NULL)
  set.seed(1)
  x <- inv_sample(1e4, quantile = qnorm)
  top <- function(...) {
    expect_silent(hist(x, ...))
    par("usr")[4]
  }
  expect_lt(top(), 1)
  expect_identical(top(prob = TRUE), top())
  expect_gt(top(freq = TRUE), 100)
  expect_identical(top(probability = FALSE), top(freq = TRUE))
})

test_that("pairs() shows a chain's variables, and needs two", {
  withr::local_pdf(NULL)
  set.seed(1)
  fit <- gibbs_pumps(500, chains = 2)
  expect_silent(pairs(fit, c("lambda[1]", "beta")))
  expect_identical(par("mfrow"), c(1L, 1L))
  expect_buffon_error(pairs(fit, "beta"), "argument", "two or more")
})
