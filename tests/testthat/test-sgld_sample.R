linear_log_lik <- function(beta, u, v, y) dnorm(y, beta[1] + beta[2] * u + beta[3] * v, log = TRUE)
normal_log_prior <- function(beta) sum(dnorm(beta, 0, 0.5, log = TRUE))
mean_log_lik <- function(m, y) -(y - m)^2 / 2

test_that("tuned steps give the exact posterior of a linear regression", {
  set.seed(1)
  for (case in list(list(2000, "dense"), list(2000, "diagonal"), list(20, "auto"))) {
    rows <- regression_rows(case[[1]])
    x <- cbind(1, rows$u, rows$v)
    covariance <- solve(crossprod(x) + diag(4, 3))
    fit <- expect_silent(sgld_sample(1e4, linear_log_lik, normal_log_prior, numeric(3), rows,
                                     metric = case[[2]]))
    expect_chain_moments(fit, c(covariance %*% crossprod(x, rows$y)), sqrt(diag(covariance)))
  }
})

test_that("plain steps have exactly the bias that theory gives them", {
  set.seed(2)
  y <- regression_rows(50)$y
  fit <- sgld_sample(2e4, mean_log_lik, function(m) 0, c(m = 0), data.frame(y), 5, step_size = 0.01)
  # The chain is an autoregression with the coefficient 1 - 0.01 * 50 / 2.
  noise <- 0.01 + (0.01 / 2)^2 * 50^2 * mean((y - mean(y))^2) / 5
  expect_chain_moments(fit, mean(y), sqrt(noise / (1 - 0.75^2)))
})

test_that("a network's predictive band covers the curve", {
  set.seed(3)
  log_lik <- function(w, b, v, x, y) dnorm(y, network(w, b, v, x), 0.1, log = TRUE)
  log_prior <- function(w, b, v) -sum(c(w, b, v)^2) / 8
  fit <- suppressWarnings(classes = "buffon_warning_mixing", {
    sgld_sample(500, log_lik, log_prior, network_start, network_rows(200), thin = 20, chains = 2)
  })
  at <- c(-1.5, -0.7, 0, 0.7, 1.5, 4)
  curves <- apply(as.matrix(fit), 1, function(p) p[11:15] %*% tanh(outer(p[1:5], at) + p[6:10]))
  spread <- apply(curves, 1, sd)
  expect_within_error(rowMeans(curves)[1:5], sin(2 * at[1:5]), spread[1:5])
  expect_lt(max(spread[1:5]), 0.05)
  expect_gt(spread[6], 3 * max(spread[1:5]))
})

test_that("runs continue exactly, on any number of threads and in R", {
  rows <- regression_rows(60)
  for (step_size in list(NULL, function(t) 0.01 / t^0.3)) {
    run <- function(n = 20) {
      sgld_sample(n, mean_log_lik, function(m) -m^2, c(m = 0), rows, 4, step_size = step_size,
                  burnin = 200, chains = 2)
    }
    expect_resumable(run)
    expect_thread_invariant(function() suppressWarnings(run(), "buffon_warning_mixing")$draws)
    with_r_engine(expect_resumable(run))
  }
  expect_message(with_r_engine(run()), class = "buffon_message_finite_differences")
})

test_that("steps that fail are reported", {
  set.seed(4)
  rows <- data.frame(y = rep(-1, 10))
  run <- function(log_prior = function(m) 0, init = c(m = 1), log_lik = mean_log_lik, ...) {
    suppressWarnings(sgld_sample(200, log_lik, log_prior, init, rows, ...), "buffon_warning_mixing")
  }
  positive <- function(m) dexp(m, log = TRUE)
  expect_warning(run(step_size = 10), "smaller `step_size`", class = "buffon_warning_unstable")
  expect_warning(fit <- run(positive), "support", class = "buffon_warning_unstable")
  expect_gte(min(fit$draws), 0)
  expect_buffon_error(run(positive, c(m = -1)), "init", "`log_prior`")
  expect_buffon_error(run(log_lik = function(m, y) NaN * m * y), "init", "`log_lik` is NaN")
  expect_buffon_error(run(burnin = 0), "argument", "`burnin`")
  expect_buffon_error(run(metric = "full"), "argument", "`metric`")
  expect_buffon_error(run(NULL), "argument", "`log_prior`")
})
