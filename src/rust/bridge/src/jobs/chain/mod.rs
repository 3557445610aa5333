//! Jobs of the `chain` area.

mod diagnostics;
mod drive;
mod samplers;

pub use drive::drive;

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[
    ("hastings", samplers::hastings),
    ("mcse", diagnostics::mcse),
    ("pumps", samplers::pumps),
    ("screen", diagnostics::screen),
    ("walk", samplers::walk),
];
