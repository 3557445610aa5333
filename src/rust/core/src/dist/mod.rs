//! Distributions: the univariate families, and what is built from them.

mod count_quantile;
mod families;
mod family;
mod law;
mod many;

pub use families::StandardGamma;
pub use family::Family;
