//! Independent samples.
