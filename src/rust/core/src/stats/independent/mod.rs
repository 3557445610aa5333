//! Summaries of independent, possibly weighted, draws.

mod moments;
mod quantile;
mod resample;
mod weights;

pub use moments::{Moments, sum_over};
pub use quantile::weighted_quantiles;
pub use resample::Resampling;
pub use weights::{effective_size, largest, normalize_log_weights, weighted_mean_variance};
