test_that("distant modes of different widths get their weights", {
  set.seed(1)
  modes <- function(x) {
    a <- log(0.2) + sum(dnorm(x, -30, 0.5, log = TRUE))
    b <- log(0.8) + sum(dnorm(x, 30, 2, log = TRUE))
    max(a, b) + log1p(exp(-abs(a - b)))
  }
  # Heating leaves the narrow mode 6% of the mass, so the chain switches only every 150 steps or so.
  expect_silent(fit <- pt_sample(6e4, log_target = modes, init = c(-30, -30)))
  left <- (fit$draws[, , 1, drop = FALSE] < 0) + 0
  expect_within_error(mean(left), 0.2, chain_mcse(left))
  expect_lt(chain_mcse(left), 0.02)
  expect_chain_moments(fit, c(18, 18))
  expect_identical(dim(fit$swap_rate), c(4L, length(fit$temperatures) - 1L))
  expect_gt(min(fit$swap_rate), 0.2)
})

test_that("bounds hold at every temperature", {
  set.seed(1)
  fit <- do.call(pt_sample, c(n = 1e4, bounded_model, list(temperatures = c(1, 2, 4))))
  expect_chain_moments(fit, BOUNDED_MEANS, BOUNDED_SDS)
})

test_that("a ladder that does not swap warns, and a bad one is refused", {
  set.seed(1)
  run <- function(ladder) {
    pt_sample(500, log_target = standard_normal, init = c(0, 0), temperatures = ladder)
  }
  expect_warning(run(c(1, 1e6)), class = "buffon_warning_swaps")
  expect_buffon_error(run(c(1, 0.5)), "argument", "1 / temperature")
  for (bad in list(1, c(2, 3), c(1, 3, 3), c(1, Inf), "hot")) {
    expect_buffon_error(run(bad), "argument", "temperatures")
  }
  expect_thread_invariant(function() run(c(1, 4))$draws)
})
