//! Random streams, low-discrepancy points and teaching generators.

pub mod quasi;
mod stream;
pub mod teaching;
mod ziggurat;

pub use stream::{Key, Stream};
