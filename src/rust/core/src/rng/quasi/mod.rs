//! Low-discrepancy points.
