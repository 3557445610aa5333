//! Markov chains: one driver, and a kernel for each algorithm.

mod archive;
mod driver;
mod hastings;
mod kernel;
mod pumps;
mod random_walk;
mod scatter;
mod support;
mod target;
mod walk;

pub use archive::Archive;
pub use driver::{Chain, Plan, run_chains};
pub use hastings::{Hastings, Proposal};
pub use kernel::{Acceptance, Iteration, Kernel, Report, accepts};
pub use pumps::{Pumps, PumpsModel};
pub use random_walk::RandomWalk;
pub use support::Support;
pub use walk::{Steps, Walk};
