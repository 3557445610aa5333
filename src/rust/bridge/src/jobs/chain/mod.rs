//! Jobs of the `chain` area.

mod diagnostics;
mod drive;
mod samplers;

pub use drive::drive;

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[
    ("gibbs", samplers::gibbs),
    ("hastings", samplers::hastings),
    ("mcse", diagnostics::mcse),
    ("nuts", samplers::nuts),
    ("pumps", samplers::pumps),
    ("screen", diagnostics::screen),
    ("summary", diagnostics::summary),
    ("tempering", samplers::tempering),
    ("walk", samplers::walk),
];
