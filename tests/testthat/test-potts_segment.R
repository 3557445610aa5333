test_that("with known classes, probabilities agree with enumeration", {
  set.seed(1)
  y <- matrix(c(0.3, 2.1, 0.9, 1.4, -0.2, 1.1), 2)
  means <- c(1, 0, 2)
  sds <- c(0.6, 1, 0.8)
  all <- list_states(dim(y), 3)
  weights <- exp(-0.8 * all$unlike) *
    apply(all$states, 1, function(z) prod(dnorm(y, means[z], sds[z])))
  exact <- vapply(1:3, function(class) colSums(weights * (all$states == class)), numeric(6))
  runs <- replicate(40, c(potts_segment(1000, y, 3, 0.8, means, sds, burnin = 20, chains = 1)$prob))
  expect_within_error(rowMeans(runs), c(exact) / sum(weights), apply(runs, 1, sd) / sqrt(40))
})

test_that("separate classes have the exact posterior of normal samples", {
  set.seed(2)
  truth <- matrix(rep(1:2, c(20, 40)), 6)
  y <- matrix(rnorm(60, c(100, 130)[truth], c(1, 2)[truth]), 6)
  fit <- potts_segment(5000, y, 2, 1)
  expect_identical(fit$classes, truth)
  # The prior of a mean is all but flat, which leaves an inverse gamma for the variance.
  shape <- 1 + (c(20, 40) - 1) / 2
  rate <- (sd(y) / 100)^2 + tapply(y, truth, function(y) sum((y - mean(y))^2)) / 2
  exact <- c(tapply(y, truth, mean), sqrt(rate) * gamma(shape - 0.5) / gamma(shape))
  expect_means_near(fit, setNames(exact, c("mean[1]", "mean[2]", "sd[1]", "sd[2]")))
})

test_that("the prior beats classifying each pixel alone", {
  set.seed(3)
  truth <- 1 + (volcano > 120) + (volcano > 170)
  y <- truth + rnorm(length(truth), sd = 0.6)
  fit <- potts_segment(300, y, 3, 1.3, chains = 2)
  expect_lt(mean(fit$classes != truth), mean(pmin(pmax(round(y), 1), 3) != truth) / 5)
  expect_within_error(mean(fit)[1:6], c(1:3, rep(0.6, 3)), summary(fit)$sd[1:6])
  expect_equal(c(rowSums(fit$prob, dims = 2)), rep(1, length(y)))
  expect_output(print(fit), "87 by 61")
  expect_tidy_plot(plot(fit))
  expect_tidy_plot(expect_identical(image(fit), fit$classes))
})

test_that("runs continue exactly, from any kind of table", {
  y <- withr::with_seed(4, matrix(rpois(600, rep(c(5, 40), each = 300)), 300))
  run <- function(n = 10, image = y) potts_segment(n, image, 2, 1, burnin = 5)
  expect_resumable(run)
  expect_thread_invariant(run)
  expect_identical(withr::with_seed(1, run(image = as.data.frame(y + 0))),
                   withr::with_seed(1, run()))
})

test_that("a spare class draws a warning", {
  set.seed(5)
  expect_warning(potts_segment(50, diag(6), 3, 1), class = "buffon_warning_empty_class")
})

test_that("bad arguments are named", {
  expect_buffon_error(potts_segment(10, 1:9, 2, 1), "argument", "`image` must be a numeric matrix")
  expect_buffon_error(potts_segment(10, matrix(c(1, NA), 2), 2, 1), "argument", "`image` has NA")
  expect_buffon_error(potts_segment(10, matrix(1, 3, 3), 2, 1), "argument", "pixels that differ")
  expect_buffon_error(potts_segment(10, diag(3), 2, 1, mean = 1:3), "argument", "`mean`")
  expect_buffon_error(potts_segment(10, diag(3), 2, 1, sd = 0), "argument", "`sd`")
  expect_buffon_error(potts_segment(10, diag(3), 2, 1, sd = 1:2), "argument", "unless `mean`")
})
