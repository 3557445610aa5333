//! Jobs of the `chain` area.

mod diagnostics;
mod drive;

#[allow(unused_imports)]
pub use drive::drive;

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[("mcse", diagnostics::mcse), ("screen", diagnostics::screen)];
