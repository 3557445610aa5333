//! Summaries of draws.

pub mod chain;
pub mod independent;
