//! Jobs of the `estimate` area.

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[];
