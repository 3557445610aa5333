//! Approximate Bayesian computation: keep the parameters whose simulated data resemble the real.

mod comparison;
mod rejection;
mod sequential;

pub use comparison::{Comparison, Distance};
pub use rejection::{Kept, Rejection};
pub use sequential::shrink_tolerance;

/// Which simulations are near enough.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// Those within this distance.
    Tolerance(f64),
    /// The nearest, which make up this share of those from the prior.
    Share(f64),
}
