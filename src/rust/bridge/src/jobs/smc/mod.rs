//! Jobs of the `smc` area.

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[];
