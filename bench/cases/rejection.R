target <- function(x) x^1.7 * (1 - x)^5.3
bound <- target(1.7 / 7)
unif <- mc_dist("unif")
is_beta <- function(x) abs(mean(x) - 0.3) < 5 * 0.145 / sqrt(length(x))

# The peer is given the best bound and the acceptance rate, so one pass nearly always suffices.
vectorised <- function(n) {
  draws <- numeric()
  while (length(draws) < n) {
    x <- runif(ceiling(1.005 * (n - length(draws)) / 0.374568) + 5)
    draws <- c(draws, x[runif(length(x), 0, bound) < target(x)])
  }
  draws[seq_len(n)]
}

race("rej_sample: 1e6 of Beta(2.7, 6.3), finding M", "vectorised R", 25,
     function() rej_sample(1e6, target, unif)$draws, function() vectorised(1e6), is_beta)

# Our milliseconds here are microseconds a call, which should stay under 500.
race("rej_sample: 1,000 calls for one draw, M given", "vectorised R", NA,
     function() vapply(1:1000, function(i) rej_sample(1, target, unif, M = bound)$draws, 0),
     function() vapply(1:1000, function(i) vectorised(1), 0), is_beta)

race("inv_sample: 1e6 of Beta(2.7, 6.3) from its density", "qbeta(runif())", NA,
     function() inv_sample(1e6, target = target, lower = 0, upper = 1)$draws,
     function() qbeta(runif(1e6), 2.7, 6.3), is_beta)

race("ars_sample: 1e6 of Beta(2.7, 6.3)", "rbeta()", NA,
     function() ars_sample(1e6, target, lower = 0, upper = 1)$draws,
     function() rbeta(1e6, 2.7, 6.3), is_beta)
