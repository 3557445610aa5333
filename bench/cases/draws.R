# Ten million draws from each of the common families.
n <- 1e7

# A check that the share of draws at or below `cut` is within 4.5 standard errors of `chance`.
share_below <- function(cut, chance) {
  function(x) length(x) == n && abs(mean(x <= cut) - chance) < 4.5 * sqrt(chance * (1 - chance) / n)
}

race_draws <- function(work, peer_name, goal, make, peer, check, threads = 2) {
  saved <- options(buffon.threads = threads)
  on.exit(options(saved))
  work <- paste0("1e7 ", work, if (threads == 1) ", one thread")
  ours <- function() mc_draw(n, make())
  race(work, peer_name, goal, ours, function() peer(n), check) # nolint: object_usage_linter.
}

for (threads in 2:1) {
  goal <- 1.5 * threads
  race_draws("uniforms", "dqrng", goal, function() mc_dist("unif"), dqrng::dqrunif,
             share_below(0.3, 0.3), threads)
  race_draws("normals", "dqrng", goal, function() mc_dist("norm"), dqrng::dqrnorm,
             share_below(1, pnorm(1)), threads)
  race_draws("exponentials", "dqrng", goal, function() mc_dist("exp"), dqrng::dqrexp,
             share_below(1, pexp(1)), threads)
}

race_draws("gamma(5.3)", "base R", 5, function() mc_dist("gamma", 5.3), function(n) rgamma(n, 5.3),
           share_below(4, pgamma(4, 5.3)))
race_draws("beta(2.7, 6.3)", "base R", 5, function() mc_dist("beta", 2.7, 6.3),
           function(n) rbeta(n, 2.7, 6.3), share_below(0.2, pbeta(0.2, 2.7, 6.3)))
race_draws("t(3)", "base R", 5, function() mc_dist("t", 3), function(n) rt(n, 3),
           share_below(1, pt(1, 3)))
race_draws("Poisson(100)", "base R", 5, function() mc_dist("pois", 100), function(n) rpois(n, 100),
           share_below(95, ppois(95, 100)))
