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

test_that("a study's plot has one column along the axis, and the others as series", {
  withr::local_pdf(NULL)
  set.seed(1)
  trial <- function(size, shift) mean(rnorm(size, shift)) > 0
  study <- mc_study(20, trial, grid = list(shift = 0:1, size = c(5, 10, 20)))
  places <- study_places(study)
  expect_identical(places$xlab, "size")
  expect_identical(places$ticks[places$tick], as.character(study$grid$size))
  expect_identical(as.character(places$series), paste("shift =", study$grid$shift))
  expect_silent(plot(study))

  crowded <- mc_study(2, trial, grid = list(shift = 1:8, size = 1:8))
  expect_identical(study_places(crowded)$tick, 1:64)
})
