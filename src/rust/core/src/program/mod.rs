//! Translated R functions.
