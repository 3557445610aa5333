//! Markov chains: one driver, and a kernel for each algorithm.

mod archive;
mod driver;
mod kernel;

pub use archive::Archive;
pub use driver::{Chain, Plan, run_chains};
pub use kernel::{Acceptance, Iteration, Kernel, Report, accepts};
