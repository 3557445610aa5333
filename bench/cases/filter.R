# The particle filter on the lemmings model. Both sides resample systematically when half of the
# particles are effective, and give the likelihood and the filtered moments.

model <- state_space(
  init = function() rnorm(1),
  transition = function(x, a) rnorm(1, a * x),
  log_obs = function(y, x) dbinom(y, 1, plogis(x), log = TRUE)
)
particles <- 1e5

vectorised_filter <- function(n, y, a, probs) {
  x <- numeric(n)
  w <- rep(1 / n, n)
  log_lik <- 0
  summaries <- matrix(0, length(y), 2 + length(probs))
  for (t in seq_along(y)) {
    if (1 / sum(w * w) < n / 2) {
      x <- x[pmin(findInterval((seq_len(n) - runif(1)) / n, cumsum(w)) + 1L, n)]
      w <- rep(1 / n, n)
    }
    x <- a * x + rnorm(n)
    w <- w * dbinom(y[t], 1, plogis(x))
    total <- sum(w)
    log_lik <- log_lik + log(total)
    w <- w / total
    centre <- sum(w * x)
    quantiles <- if (length(probs) > 0) {
      sorted <- order(x)
      x[sorted[findInterval(probs, cumsum(w[sorted])) + 1]]
    }
    summaries[t, ] <- c(centre, sqrt(sum(w * (x - centre)^2)), quantiles)
  }
  list(log_lik = log_lik, summaries = summaries)
}

for (probs in list(NULL, c(0.025, 0.5, 0.975))) {
  race(
    paste0("lemmings filter, 1e5 particles and 100 steps",
           if (length(probs) > 0) ", with quantiles"),
    "vectorised R", 8,
    function() particle_filter(particles, model, lemmings$y, data = list(a = 0.8), probs = probs),
    function() vectorised_filter(particles, lemmings$y, 0.8, probs),
    function(fit) abs(fit$log_lik + 68.85437) < 40 / sqrt(particles)
  )
}
