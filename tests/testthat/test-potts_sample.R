test_that("every method agrees with enumeration", {
  set.seed(1)
  for (periodic in c(FALSE, TRUE)) {
    all <- list_states(c(3, 3), 3, periodic)
    largest <- do.call(pmax, lapply(1:3, function(class) rowMeans(all$states == class)))
    weights <- exp(-0.7 * all$unlike)
    exact <- c(unlike = weighted.mean(all$unlike, weights),
               magnetization = weighted.mean((3 * largest - 1) / 2, weights))
    for (method in LATTICE_METHODS) {
      fit <- potts_sample(2e4, 3, 3, 0.7, if (periodic) "periodic" else "free", method)
      expect_means_near(fit, exact)
    }
  }
})

test_that("a line of many classes has independent pairs", {
  set.seed(2)
  for (method in LATTICE_METHODS) {
    fit <- potts_sample(1000, c(12, 1), 255, 3, method = method, burnin = 300)
    expect_means_near(fit, c(unlike = 11 * 254 / (254 + exp(3))))
  }
})

test_that("two classes are the Ising model", {
  potts <- withr::with_seed(3, potts_sample(20, 6, 2, 0.5))
  ising <- withr::with_seed(3, ising_sample(20, 6, 0.5))
  expect_identical(potts$draws, abs(ising$draws))
  expect_identical(2L * potts$image - 3L, ising$image)
})

test_that("runs continue and plot", {
  run <- function(n) potts_sample(n, c(4, 7), 9, 0.5, "periodic", burnin = 3)
  expect_resumable(run)
  expect_tidy_plot(plot(run(5)))
})

test_that("bad arguments are named", {
  for (k in list(1, 256, 2.5, NULL)) {
    expect_buffon_error(potts_sample(10, 4, k, 1), "argument", "`k`")
  }
  expect_buffon_error(potts_sample(10, 4, 3, 1e9), "argument", "`beta`")
})
