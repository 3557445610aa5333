//! Stochastic optimisation.
