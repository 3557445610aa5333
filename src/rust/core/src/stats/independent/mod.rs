//! Summaries of independent, possibly weighted, draws.
