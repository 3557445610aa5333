//! Summaries of independent, possibly weighted, draws.

mod covariances;
mod moments;
mod pareto;
mod quantile;
mod resample;
mod top;
mod weights;

pub use covariances::Covariances;
pub use moments::{Moments, sum_over};
pub use pareto::{ParetoTail, tail_length};
pub use quantile::{weighted_counts, weighted_quantiles};
pub use resample::Resampling;
pub use top::Top;
pub use weights::{effective_size, largest, normalize_log_weights, weighted_mean_variance};
