//! Jobs of the `lattice` area.

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[];
