//! Quantiles and histograms of weighted draws.

use crate::Result;
use crate::error::try_filled;

/// For each of `probs`, the smallest value at which the weighted distribution function reaches it.
/// With equal weights that is R's `quantile(type = 1)`. The weights need not sum to one; values of
/// weight zero are ignored, and if there are no others every quantile is `NaN`.
pub fn weighted_quantiles(values: &[f64], weights: &[f64], probs: &[f64]) -> Result<Vec<f64>> {
    let mut pairs = try_filled((0.0, 0.0), values.len())?;
    pairs.clear();
    pairs.extend(values.iter().copied().zip(weights.iter().copied()).filter(|pair| pair.1 > 0.0));
    let mut order: Vec<usize> = (0..probs.len()).collect();
    order.sort_by(|&a, &b| probs[a].total_cmp(&probs[b]));
    let mut quantiles = vec![f64::NAN; probs.len()];
    // The slack keeps a probability that falls on a step from being rounded past it.
    let total = mass(&pairs) * (1.0 - 1e-12);
    let level = |i: usize| if probs[i] < 1.0 { probs[i] * total } else { f64::INFINITY };
    select(&mut pairs, 0.0, &order, &level, &mut quantiles);
    Ok(quantiles)
}

/// The weight in each bin between increasing `breaks`. As in R's `hist()`, a bin includes its right
/// end, and the first its left end too.
pub fn weighted_counts(values: &[f64], weights: &[f64], breaks: &[f64]) -> Vec<f64> {
    let Some((&first, ends)) = breaks.split_first() else { return Vec::new() };
    let mut counts = vec![0.0; ends.len()];
    for (&value, weight) in values.iter().zip(weights).filter(|&(&value, _)| value >= first) {
        if let Some(count) = counts.get_mut(ends.partition_point(|&end| end < value)) {
            *count += weight;
        }
    }
    counts
}

fn mass(pairs: &[(f64, f64)]) -> f64 {
    pairs.iter().map(|pair| pair.1).sum()
}

/// Halves `pairs`, which have the weight `below` to their left, wherever a `wanted` level lies. A
/// few quantiles so take linear time, and many take no longer than a sort.
fn select(
    pairs: &mut [(f64, f64)],
    below: f64,
    wanted: &[usize],
    level: &impl Fn(usize) -> f64,
    quantiles: &mut [f64],
) {
    if let [(value, _)] = pairs {
        wanted.iter().for_each(|&i| quantiles[i] = *value);
    } else if !pairs.is_empty() && !wanted.is_empty() {
        let half = pairs.len() / 2;
        pairs.select_nth_unstable_by(half, |a, b| a.0.total_cmp(&b.0));
        let (left, right) = pairs.split_at_mut(half);
        let middle = below + mass(left);
        let (early, late) = wanted.split_at(wanted.partition_point(|&i| level(i) <= middle));
        select(left, below, early, level, quantiles);
        select(right, middle, late, level, quantiles);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_count_as_copies() {
        let (values, weights) = ([3.0, 9.0, 1.0, 2.0, -5.0], [0.5, 0.0, 0.2, 0.3, 0.0]);
        let found = weighted_quantiles(&values, &weights, &[1.0, 0.0, 0.2, 0.21, 0.5, 0.51]);
        assert_eq!(found.unwrap(), [3.0, 1.0, 1.0, 2.0, 2.0, 3.0]);
        assert_eq!(weighted_counts(&values, &weights, &[1.0, 2.0, 2.5]), [0.5, 0.0]);
        assert!(weighted_quantiles(&[1.0], &[0.0], &[0.5]).unwrap()[0].is_nan());
    }
}
