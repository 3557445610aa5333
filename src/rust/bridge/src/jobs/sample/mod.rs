//! Jobs of the `sample` area.

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[];
