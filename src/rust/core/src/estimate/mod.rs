//! Estimates of expectations and integrals.
