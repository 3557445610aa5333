//! The generators and tests of randomness that a course teaches.

pub mod battery;
mod lcg;
mod primes;

pub use lcg::Lcg;
