//! Jobs of the `chain` area.

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[];
