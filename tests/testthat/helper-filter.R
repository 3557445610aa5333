# Models with exact filters.

nile_model <- function() {
  state_space(
    init = function() rnorm(1, 1120, sqrt(1e5)),
    transition = function(x) rnorm(1, x, sqrt(1469.1)),
    log_obs = function(y, x) dnorm(y, x, sqrt(15099), log = TRUE)
  )
}

lemmings_model <- function() {
  state_space(
    init = function() rnorm(1),
    transition = function(x, a) rnorm(1, a * x),
    log_obs = function(y, x) dbinom(y, 1, plogis(x), log = TRUE)
  )
}

# The state moves by `move` with covariance `noise`, and each of its first `length(y[[t]])` elements
# is seen with variance `error`.
kalman_filter <- function(y, mean, cov, move, noise, error) {
  log_lik <- 0
  means <- sds <- NULL
  for (t in seq_along(y)) {
    if (t > 1) {
      mean <- move %*% mean
      cov <- move %*% cov %*% t(move) + noise
    }
    for (j in which(!is.na(y[[t]]))) {
      log_lik <- log_lik + dnorm(y[[t]][j], mean[j], sqrt(cov[j, j] + error), log = TRUE)
      gain <- cov[, j] / (cov[j, j] + error)
      mean <- mean + gain * (y[[t]][j] - mean[j])
      cov <- cov - outer(gain, cov[j, ])
    }
    means <- rbind(means, c(mean))
    sds <- rbind(sds, sqrt(diag(cov)))
  }
  list(log_lik = log_lik, mean = means, sd = sds)
}

nile_kalman <- function(y) kalman_filter(y, 1120, matrix(1e5), matrix(1), 1469.1, 15099)

# The lemmings filter by quadrature.
grid_filter <- function(a, y) {
  grid <- seq(-20, 20, by = 0.4)
  move <- 0.4 * outer(grid, a * grid, dnorm)
  mass <- 0.4 * dnorm(grid)
  steps <- means <- numeric(length(y))
  for (t in seq_along(y)) {
    mass <- dbinom(y[t], 1, plogis(grid)) * if (t == 1) mass else c(move %*% mass)
    steps[t] <- sum(mass)
    mass <- mass / steps[t]
    means[t] <- sum(mass * grid)
  }
  list(log_lik = sum(log(steps)), mean = means)
}

# Expects the mean of `repeats` independent values of `run()` to be `exact`.
expect_unbiased <- function(run, exact, repeats = 40) {
  values <- matrix(replicate(repeats, run()), ncol = repeats)
  expect_within_error(rowMeans(values), exact, apply(values, 1, sd) / sqrt(repeats))
}

# Expects about 95% of the errors `z`, each in its own standard errors, to be within 1.96.
expect_honest_errors <- function(z) {
  expect_within_error(mean(abs(z) < qnorm(0.975)), 0.95, sqrt(0.95 * 0.05 / length(z)))
}

filter_fields <- function(fit) unclass(fit)[names(fit) != "filter"]
