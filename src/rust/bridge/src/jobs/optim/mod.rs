//! Jobs of the `optim` area.

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[];
