//! Importance weights, from their logs to their effective number.

use super::sum_over;
use crate::math::{exp, ln, vector};

/// The largest value, ignoring `NaN`, or `-Inf` if there is none.
pub fn largest(values: &[f64]) -> f64 {
    let higher = |top: f64, value: f64| if value > top { value } else { top };
    vector::wide(
        #[inline(always)]
        || {
            let groups = values.chunks_exact(16);
            let rest = groups.remainder();
            let mut tops = [f64::NEG_INFINITY; 16];
            for group in groups {
                for k in 0..16 {
                    tops[k] = higher(tops[k], group[k]);
                }
            }
            tops.iter().chain(rest).copied().fold(f64::NEG_INFINITY, higher)
        },
    )
}

/// Replaces log weights, each finite or `-Inf`, by weights that sum to one, and returns the log of
/// their sum before that. If every weight is zero they stay zero, and the result is `-Inf`.
pub fn normalize_log_weights(weights: &mut [f64]) -> f64 {
    let top = largest(weights);
    if top == f64::NEG_INFINITY {
        weights.fill(0.0);
        return top;
    }
    vector::update(
        weights,
        #[inline(always)]
        move |log_weight| exp(log_weight - top),
    );
    let total = sum_over([weights], |[w]| w);
    let share = 1.0 / total;
    vector::update(weights, move |w| w * share);
    top + ln(total)
}

/// Kish's effective sample size of weights that sum to one, or 0 if all are zero.
pub fn effective_size(weights: &[f64]) -> f64 {
    let squares = sum_over([weights], |[w]| w * w);
    if squares > 0.0 { 1.0 / squares } else { 0.0 }
}

/// The mean and variance of the law that puts `weights`, which sum to one, on `values`. A value of
/// weight zero is ignored, even if it is not finite.
pub fn weighted_mean_variance(values: &[f64], weights: &[f64]) -> (f64, f64) {
    let mean = sum_over([values, weights], |[x, w]| if w > 0.0 { w * x } else { 0.0 });
    let square = |[x, w]: [f64; 2]| if w > 0.0 { w * (x - mean) * (x - mean) } else { 0.0 };
    (mean, sum_over([values, weights], square))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn huge_log_weights_normalise() {
        let mut weights = [1000.0, 1001.0, f64::NEG_INFINITY];
        assert!((normalize_log_weights(&mut weights) - 1_001.313_261_687_5).abs() < 1e-9);
        assert!((weights[0] - 0.268_941_421_37).abs() < 1e-10 && weights[2] == 0.0);
        assert!((effective_size(&weights) - 1.648_054_273_7).abs() < 1e-9);
        let (mean, variance) = weighted_mean_variance(&[1.0, 0.0, f64::NAN], &weights);
        assert!(mean == weights[0] && (variance - weights[0] * weights[1]).abs() < 1e-15);
    }

    #[test]
    fn zero_weights_stay_zero() {
        let mut weights = [f64::NEG_INFINITY; 40];
        assert_eq!(normalize_log_weights(&mut weights), f64::NEG_INFINITY);
        assert_eq!((weights, effective_size(&weights)), ([0.0; 40], 0.0));
    }
}
