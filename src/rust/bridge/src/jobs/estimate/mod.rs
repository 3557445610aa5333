//! Jobs of the `estimate` area.

mod average;
mod weights;

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[
    ("average", average::average),
    ("importance", weights::importance),
    ("weights", weights::describe),
    ("moments", weights::moments),
    ("quantiles", weights::quantiles),
    ("histogram", weights::histogram),
    ("resample", weights::resample),
];
