//! Estimates of expectations and integrals.
//!
//! An [`Integrand`] turns points into columns of terms, a [`Plan`] says where the points go and
//! cuts them into groups, a [`Tally`] sums each group, and a [`Fit`] reads the estimates from the
//! sums. [`estimate`] joins the four. Importance weights and normal probabilities build on them.

mod driver;
mod fit;
mod groups;
pub mod importance;
mod integrand;
mod normal_box;
mod plan;
mod precision;
mod region;
mod share;
mod tally;

pub use driver::{Estimate, Trace, estimate, estimate_with};
pub use fit::{Fit, influence};
pub use groups::tally_groups;
pub use integrand::{Integrand, Roles, Source};
pub use normal_box::NormalBox;
pub use plan::{Method, Plan};
pub use precision::Precision;
pub use region::Region;
pub use share::{Elsewhere, tally_share};
pub use tally::{Extremes, Tally};
