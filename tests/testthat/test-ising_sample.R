test_that("every method gives the exact mean on a 4 by 4 lattice", {
  set.seed(1)
  exact <- c(8.781074, 5.614221, 1.281844)
  couplings <- c(0.5, log(1 + sqrt(2)), 1.5)
  for (method in LATTICE_METHODS) {
    for (i in 1:3) {
      expect_means_near(ising_sample(2e4, 4, couplings[i], method = method), c(unlike = exact[i]))
    }
  }
})

test_that("fields, periodic edges and negative couplings agree with enumeration", {
  set.seed(2)
  for (case in list(list(c(3, 4), 0.4, 0.2), list(c(2, 5), 0.3, -0.1), list(c(3, 3), -0.6, 0.3))) {
    all <- list_states(case[[1]], 2, periodic = TRUE)
    spins <- 2 * all$states - 3
    weights <- exp(-case[[2]] * all$unlike + case[[3]] * rowSums(spins))
    exact <- c(unlike = weighted.mean(all$unlike, weights),
               magnetization = weighted.mean(rowMeans(spins), weights))
    for (method in LATTICE_METHODS[c(TRUE, TRUE, case[[2]] > 0)]) {
      expect_means_near(ising_sample(2e4, case[[1]], case[[2]], case[[3]], "periodic", method),
                        exact)
    }
  }
})

test_that("a large torus has Onsager's energy and Yang's magnetization", {
  set.seed(3)
  for (method in LATTICE_METHODS) {
    run <- function(coupling) ising_sample(1000, 40, coupling, 0, "periodic", method, burnin = 200)
    expect_means_near(run(0.6), c(unlike = 0.647750 * 40^2))
    cold <- run(1.2)
    cold$draws <- abs(cold$draws)
    expect_means_near(cold, c(unlike = 0.045457 * 40^2, magnetization = 0.973609))
  }
})

test_that("Metropolis reaches every state when each move is accepted", {
  set.seed(4)
  fit <- ising_sample(2000, 2, 0, method = "metropolis", chains = 1)
  expect_setequal(fit$draws[, , "magnetization"], -2:2 / 2)
  expect_identical(fit$accept_rate, 1)
})

test_that("the image is the last draw, and can start another run", {
  set.seed(5)
  fit <- ising_sample(10, c(300, 7), 0.5, chains = 2, init = "random")
  s <- fit$image
  expect_identical(dim(s), c(300L, 7L))
  expect_equal(fit$draws[10, 1, ],
               c(unlike = sum(diff(s) != 0) + sum(diff(t(s)) != 0), magnetization = mean(s)))
  halves <- matrix(rep(c(-1L, 1L), each = 12), 4)
  expect_identical(ising_sample(1, c(4, 6), 100, init = halves)$image, halves)
  expect_tidy_plot(plot(fit))
  expect_tidy_plot(plot(fit, "unlike"))
  expect_tidy_plot(expect_equal(mean(image(fit, 2)), fit$draws[[10, 2, "magnetization"]]))
})

test_that("runs continue exactly, on any number of threads", {
  for (method in LATTICE_METHODS) {
    run <- function(n = 30) {
      ising_sample(n, c(5, 6), 0.4, 0.1, "periodic", method, burnin = 7, thin = 2)
    }
    expect_resumable(run)
    expect_thread_invariant(run)
  }
  set.seed(1)
  expect_identical(c(ising_sample(3, 8, 0.5, chains = 1)$draws[, , "unlike"]), c(40, 36, 35))
})

test_that("chains held in a phase by weak fields draw a warning", {
  set.seed(6)
  expect_warning(ising_sample(500, 12, 1.5, 1e-3, "periodic", chains = 8, init = "random"),
                 "swendsen-wang", class = "buffon_warning_mixing")
})

test_that("bad arguments are named", {
  expect_buffon_error(ising_sample(10, c(4, 4, 4), 1), "argument", "`dim`")
  expect_buffon_error(ising_sample(10, 2.5, 1), "argument", "`dim`")
  expect_buffon_error(ising_sample(10, 1e5, 1), "argument", "`dim` has 10,000,000,000 sites")
  expect_buffon_error(ising_sample(10, 4), "argument", "`J` is missing")
  expect_buffon_error(ising_sample(10, 4, NA), "argument", "`J`")
  expect_buffon_error(ising_sample(10, 4, -1, method = "sw"), "argument", "`J` must be at least 0")
  expect_buffon_error(ising_sample(10, 4, 1, Inf), "argument", "`field`")
  expect_buffon_error(ising_sample(10, 4, 1, boundary = "torus"), "argument", "periodic")
  expect_buffon_error(ising_sample(10, 4, 1, init = diag(4)), "argument", "made of -1 and 1, not 0")
  expect_buffon_error(ising_sample(10, 4, 1, chians = 1), "argument", "`chains`")
  fit <- ising_sample(10, 4, 0.3)
  fit$sampler$chains[[1]]$state[5] <- 3
  expect_buffon_error(mc_continue(fit, 1), "malformed")
})

test_that("a run that is cut short keeps its image, and goes on", {
  set.seed(7)
  withr::defer(setTimeLimit())
  expect_error({
    setTimeLimit(elapsed = 0.5, transient = TRUE)
    ising_sample(1e5, 16, 0.3, thin = 1e4, chains = 2)
  }, "time limit")
  cut <- mc_last()
  expect_identical(dim(cut$image), c(16L, 16L))
  expect_identical(nrow(mc_continue(cut, 2)$draws), nrow(cut$draws) + 2L)
})
