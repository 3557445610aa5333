//! Diagnostics for autocorrelated draws.
