//! Sequential Monte Carlo and approximate Bayesian computation.
