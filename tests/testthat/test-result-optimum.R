test_that("an optimum prints, and plots after it was saved", {
  set.seed(1)
  bowl <- function(x) sum((x - seq_along(x))^2)
  for (size in c(1, 2, 20)) {
    fit <- unserialize(serialize(mc_optim(4000, bowl, numeric(size), maximize = FALSE), NULL))
    expect_identical(unname(coef(fit)), fit$par)
    expect_equal(fit$trace$value, apply(fit$path, 1, bowl))
    expect_lte(nrow(fit$path), 1000)
    expect_output(print(fit), "Minimum by simulated annealing, from 4,000 evaluations")
    expect_tidy_plot(plot(fit, main = "A bowl"))
  }
  expect_tidy_plot(plot(fit, "x[3]", grid = 0))
  expect_buffon_error(plot(fit, 1:3), "argument", "`variable`")
})

test_that("the surface is the function's, and drawing it leaves the seed alone", {
  set.seed(2)
  fit <- mc_optim(1000, function(a, b) -a^2 - 2 * b^2, lower = c(a = -1, b = -2), upper = 2)
  slice <- slice_surface(fit, 2:1, 4)
  expect_equal(slice$values, c(outer(-2 * slice$axes[[1]]^2, slice$axes[[2]]^2, "-")))
  noisy <- with_r_engine(mc_optim(500, function(x) rnorm(1, -x^2), 1))
  seed <- .Random.seed
  expect_tidy_plot(plot(noisy))
  expect_identical(.Random.seed, seed)
  expect_tidy_plot(plot(mc_optim(100, function(x) 0, c(1, 1))))
})
