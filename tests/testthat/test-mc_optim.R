# In how many of 100 seeds `run()` comes within 1e-4 of the maximum `best`.
successes <- function(run, best) {
  sum(vapply(1:100, function(seed) abs(withr::with_seed(seed, run())$value - best) < 1e-4, NA))
}

test_that("annealing finds the global maximum of the course's examples", {
  expect_gte(successes(function() mc_optim(1e4, wiggle, lower = 0, upper = 1), 3.832544), 95)
  expect_gte(successes(function() mc_optim(1e4, cauchy_log_lik, -4.8, -10, 10), -31.97237), 95)
  expect_gte(successes(function() mc_optim(1e4, cauchy_log_lik, 5.5), -31.97237), 95)
  set.seed(1)
  expect_equal(mc_optim(1e4, cauchy_log_lik, 100)$par, 0.7176, tolerance = 1e-4)
})

test_that("annealing finds the global minimum of Rastrigin's function", {
  rastrigin <- function(x) sum(x^2 - 10 * cos(2 * pi * x) + 10)
  run <- function() mc_optim(1e5, rastrigin, c(4, -3, 5), -5.12, 5.12, maximize = FALSE)
  expect_gte(successes(run, 0), 90)
})

test_that("annealing copes with ridges and with any scale", {
  set.seed(2)
  banana <- function(a, b) -(1 - a)^2 - 100 * (b - a^2)^2
  expect_equal(mc_optim(2e4, banana, c(a = -1, b = 2))$par, c(a = 1, b = 1), tolerance = 1e-4)
  far <- mc_optim(1e4, function(x) -sum((x / c(1e5, 1e-5) - 1)^2), c(0, 0))
  expect_equal(far$par / c(1e5, 1e-5), c(1, 1), tolerance = 1e-4)
  for (scale in c(1e-30, 1e30)) {
    fit <- mc_optim(1e4, function(x) scale * wiggle(x), lower = 0, upper = 1)
    expect_equal(fit$value / scale, 3.832544, tolerance = 1e-6)
  }
})

test_that("at a fixed temperature the walk has the Boltzmann law, up to the bounds", {
  set.seed(3)
  fit <- mc_optim(2e5, function(x) -x, 0.5, 0, 1, restarts = 1, schedule = function(t) 0.5,
                  step_sd = 0.7, polish = 0)
  x <- fit$path[-c(1, nrow(fit$path))]
  expect_gt(ks.test(x, function(q) pexp(q, 2) / pexp(1, 2))$p.value, 1e-5)
  slow <- mc_optim(1e4, wiggle, 0.1, 0, 1, schedule = "logarithmic", temperature = 2)
  expect_equal(slow$value, 3.832544, tolerance = 1e-6)
})

test_that("random search has the law of the best of its points", {
  set.seed(4)
  fit <- mc_optim(20 * 1000 + 1, function(x) x, lower = 0, upper = 1, method = "search",
                  restarts = 1000, noisy = FALSE)
  expect_gt(ks.test(fit$runs$value, pbeta, 20, 1)$p.value, 1e-5)
  expect_identical(fit$value, max(fit$runs$value))
  course <- mc_optim(1e5, wiggle, lower = 0, upper = 1, method = "search")
  expect_equal(course$value, 3.832544, tolerance = 1e-5)
})

test_that("the gradient method follows its sequences, or its defaults", {
  set.seed(5)
  # In one dimension a central difference of a parabola is exact.
  fit <- mc_optim(40, function(x) -x^2, 1, method = "gradient", step_size = function(t) 0.2 / t,
                  spacing = function(t) 1 / sqrt(t))
  expect_equal(fit$path[2:11], cumprod(c(1, 1 - 0.4 / 1:9)))
  bowl <- function(x) -sum(c(1, 10) * (x - c(20, 1))^2)
  expect_equal(mc_optim(1e4, bowl, c(0, 0), method = "gradient")$par, c(20, 1), tolerance = 1e-3)
})

test_that("every method keeps to its budget and its bounds", {
  set.seed(6)
  for (method in c("anneal", "search", "gradient")) {
    for (noise in c(0, 0.01)) {
      for (n in c(10, 11, 4001)) {
        calls <- 0
        f <- function(a, b) {
          calls <<- calls + 1
          stopifnot(a >= 0, a <= 1, b >= -2, b <= 3)
          a - (b - 1)^2 + noise * rnorm(1)
        }
        fit <- with_r_engine(mc_optim(n, f, lower = c(a = 0, b = -2), upper = c(1, 3),
                                      method = method))
        expect_identical(fit$n, calls)
        expect_lte(calls, n)
      }
      expect_lt(max(abs(fit$par - 1)), 0.25)
      expect_identical(fit$path[nrow(fit$path), ], fit$par)
    }
  }
})

test_that("a noisy function gets a close point and an honest value", {
  set.seed(7)
  for (method in c("anneal", "gradient")) {
    fits <- replicate(100, simplify = FALSE, {
      mc_optim(8000, function(x) rnorm(1, -(x - 1)^2), -3, -5, 5, method, restarts = 4)
    })
    field <- function(name) vapply(fits, `[[`, 0, name)
    # So close that the function falls by less than a twentieth of the noise.
    expect_lt(mean((field("par") - 1)^2), 0.05)
    z <- (field("value") + (field("par") - 1)^2) / field("se")
    expect_within_error(c(mean(z), mean(z^2)), c(0, 1), sqrt(1:2 / 100))
  }
  expect_output(print(fits[[1]]), "standard error")
})

test_that("starts, data and threads work as elsewhere", {
  f <- function(m, s) -sum((m - goal)^2) - (s - 2)^2
  run <- function(init = list(m = diag(2), s = 1)) {
    mc_optim(2e4, f, init, lower = c(s = 0), data = list(goal = 1:4))
  }
  expect_equal(withr::with_seed(8, run())$par, list(m = matrix(1:4, 2), s = 2), tolerance = 1e-4)
  expect_thread_invariant(function() run()[c("runs", "path")])
  fit <- mc_optim(2000, function(x) -(x^2 - 1)^2, list(-3, 3), method = "gradient")
  expect_equal(fit$runs$x, c(-1, 1), tolerance = 1e-2)
  expect_equal(withr::with_seed(1, mc_optim(50, wiggle, 0.5, 0, 1))$par, 0.379085545977)
})

test_that("an objective with no values or no maximum is explained", {
  set.seed(9)
  expect_buffon_error(mc_optim(1e12, function(x) NaN * x, lower = 0, upper = 1), "undefined", "NaN")
  expect_buffon_error(mc_optim(100, function(x) x - Inf, lower = 0, upper = 1),
                      "undefined", "finite")
  expect_buffon_error(mc_optim(100, function(x) NaN * x, c(a = 2)), "init", "NaN at `init`.*a = 2")
  expect_buffon_error(mc_optim(1e5, function(x) x^2, 1), "unbounded", "maximize = FALSE")
  expect_buffon_error(mc_optim(1e4, function(x) -x^2, 5, method = "gradient", step_size = 10),
                      "diverged", "`step_size`")
  expect_warning(mc_optim(1000, function(x) x, 1, method = "gradient"), "still moving",
                 class = "buffon_warning_convergence")
  half <- function(x) if (x < 0) NaN else -(x - 1)^2
  for (method in c("anneal", "search", "gradient")) {
    expect_warning(fit <- mc_optim(1e4, half, 0.01, -5, 5, method), class = "buffon_warning_nan")
    expect_equal(fit$par, 1, tolerance = 0.01)
  }
})

test_that("bad arguments are named", {
  expect_buffon_error(mc_optim(100, wiggle), "argument", "`init`")
  expect_buffon_error(mc_optim(100, wiggle, 0, method = "search"), "argument", "finite `lower`")
  expect_buffon_error(mc_optim(100, wiggle, 2, 0, 1), "init", "between 0 and 1")
  expect_buffon_error(mc_optim(100, wiggle, 0, restarts = 11), "argument", "`restarts`")
  expect_buffon_error(mc_optim(100, wiggle, 0, maximise = FALSE), "argument", "`maximize`")
  expect_buffon_error(mc_optim(100, wiggle, 0, spacing = 1), "argument", "gradient")
  expect_buffon_error(mc_optim(100, wiggle, 0, schedule = "fast"), "argument", "`schedule`")
  expect_buffon_error(mc_optim(100, wiggle, 0, schedule = function(t) 1 / log(t)),
                      "sequence", "Inf")
  expect_buffon_error(mc_optim(100, wiggle, c(0, 1)), "value", "one number")
})
