# Samplers on the R fallback against the same algorithm as a loop in R.
engine <- options(buffon.engine = "r")
log_density <- function(x) dgamma(x, 5.3, 1.4, log = TRUE)
walk <- function(n) {
  draws <- numeric(n)
  steps <- rnorm(n, sd = 3)
  thresholds <- log(runif(n))
  x <- 3
  height <- log_density(x)
  for (i in seq_len(n)) {
    proposed <- log_density(x + steps[i])
    if (proposed - height > thresholds[i]) {
      x <- x + steps[i]
      height <- proposed
    }
    draws[i] <- x
  }
  draws
}
race("mh_sample on the R fallback", "R loop", 1,
     function() mh_sample(2e5, log_target = log_density, init = 3, step_sd = 3, chains = 1)$draws,
     function() walk(2e5), function(x) abs(mean(x) - 3.785714) < 0.05)

target <- function(x) x^1.7 * (1 - x)^5.3
reject <- function(n, bound) {
  draws <- numeric(n)
  for (i in seq_len(n)) {
    repeat {
      x <- runif(1)
      if (runif(1) * bound < target(x)) break
    }
    draws[i] <- x
  }
  draws
}
race("rej_sample on the R fallback", "R loop", 1,
     function() rej_sample(1e5, target, mc_dist("unif"), M = 0.0207)$draws,
     function() reject(1e5, 0.0207), function(x) abs(mean(x) - 0.3) < 0.003)
options(engine)
