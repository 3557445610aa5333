# Presses Ctrl-C in calls that would run for a long time.
source("trials/common.R")

# A function that takes milliseconds at each point, and is translated.
parts$slow <- function(x) {
  for (i in 1:1e6) x <- sin(x)
  x
}
environment(parts$slow) <- parts

chains <- Filter(function(name) "burnin" %in% names(formals(name)), names(ORDINARY_CALLS))
LONG_CALLS <- c(lapply(chains, changed_call, list(thin = 1e9)), alist(
  abc_sample(1e4, normal, function(x) rnorm(1, x), 1, tolerance = 1e-6, max_simulations = 1e12),
  abc_sample(1e3, normal, function(x) slow(x) + rnorm(1), 1, tolerance = 0.1),
  ci_coverage(1e6, normal, size = 1e5),
  inv_sample(1e6, quantile = slow),
  ising_sample(1e6, 2000, 0.44, method = "swendsen-wang", chains = 1),
  mc_draw(1e7, mc_dist("gamma", 1e4), method = "exp_sum"),
  mc_expect(identity, normal, 1e13),
  mc_integrate(sin, 0, 1, 1e13, method = "stratified"),
  mc_optim(2e9, function(x) sin(50 * x), 1, -2, 2),
  mc_study(1e6, function() sum(rnorm(1e5))),
  mc_test(1e6, function() sum(rnorm(1e5)), 1),
  mvn_prob(c(0, 0, 0), sigma = diag(3) + 1, n = 1e10),
  particle_filter(1e6, model, rep(series, 1e3)),
  rej_sample(1e6, normal, normal, M = 1e4),
  sgd_optim(2e9, function(a, y) (y - a)^2, c(a = 0), rows),
  smc_sample(1e5, normal, log_normal, moves = 1e6)
))
for (call in LONG_CALLS) report(deparse1(call), interrupt_faults(call, 0.15))
cat("finished\n")
