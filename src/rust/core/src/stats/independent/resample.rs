//! Resampling: choosing indices in proportion to weights (Douc, Cappé and Moulines 2005).
//!
//! Each scheme lays increasing points on the unit interval, and one pass inverts the weights'
//! distribution function at them. Nothing is allocated.

use super::sum_over;
use crate::rng::Stream;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resampling {
    /// Independent choices.
    Multinomial,
    /// One point in each of `n` equal strata.
    Stratified,
    /// The same, with one offset for all strata.
    Systematic,
    /// The whole part of each expected count, then independent choices for the rest.
    Residual,
}

impl Resampling {
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "multinomial" => Some(Self::Multinomial),
            "stratified" => Some(Self::Stratified),
            "systematic" => Some(Self::Systematic),
            "residual" => Some(Self::Residual),
            _ => None,
        }
    }

    /// Fills `chosen` with indices into `weights`, which may have any positive sum. An index of
    /// weight zero is never chosen. The indices come in increasing runs, not in random order.
    pub fn resample(self, weights: &[f64], chosen: &mut [usize], rng: &mut Stream) {
        let (n, total) = (chosen.len(), sum_over([weights], |[w]| w));
        let (each, step) = (weights.iter().copied(), total / n as f64);
        match self {
            Self::Multinomial => invert(each, sorted_uniforms(n, total, rng), chosen),
            Self::Stratified => invert(each, |i| (i as f64 + rng.uniform()) * step, chosen),
            Self::Systematic => invert_evenly(weights, step, rng.uniform(), chosen),
            Self::Residual => {
                // The nudge keeps an expected count of exactly 1 from rounding down to 0.
                let expected = each.map(|w| w * ((1.0 + 1e-14) / step));
                let (mut filled, mut left) = (0, 0.0);
                for (index, count) in expected.clone().enumerate() {
                    let copies = (count as usize).min(n - filled);
                    chosen[filled..][..copies].fill(index);
                    filled += copies;
                    left += fraction(count);
                }
                let points = sorted_uniforms(n - filled, left, rng);
                invert(expected.map(fraction), points, &mut chosen[filled..]);
            }
        }
    }
}

fn fraction(count: f64) -> f64 {
    count - (count as i64) as f64
}

/// Gives in turn the order statistics of `n` uniforms below `top`, as scaled sums of exponentials.
/// A copy of the stream replays the exponentials, to save storing them.
fn sorted_uniforms(n: usize, top: f64, rng: &mut Stream) -> impl FnMut(usize) -> f64 + use<> {
    let mut replay = rng.clone();
    let scale = top / (0..=n).map(|_| rng.exponential()).sum::<f64>();
    let mut reached = 0.0;
    move |_| {
        reached += replay.exponential();
        reached * scale
    }
}

/// Sets `chosen[i]` to the first index at which the running sum of weights passes `point(i)`.
fn invert(
    weights: impl Iterator<Item = f64>,
    mut point: impl FnMut(usize) -> f64,
    chosen: &mut [usize],
) {
    let mut positive = weights.enumerate().filter(|&(_, weight)| weight > 0.0);
    let (mut index, mut reached) = positive.next().unwrap_or_default();
    for (i, slot) in chosen.iter_mut().enumerate() {
        let point = point(i);
        while reached < point {
            // Rounding can leave the last point just past the total.
            let Some((next, weight)) = positive.next() else { break };
            (index, reached) = (next, reached + weight);
        }
        *slot = index;
    }
}

/// [`invert`] at the points `(i + offset) * step`, without a branch that depends on the weights,
/// because this is the one serial step of a particle filter.
fn invert_evenly(weights: &[f64], step: f64, offset: f64, chosen: &mut [usize]) {
    let last = weights.iter().rposition(|&weight| weight > 0.0).unwrap_or(0);
    let (per_step, mut reached) = (1.0 / step, 0.0);
    chosen.fill(0);
    // Each index is written at the first point past the weights before it. If that point is past
    // its own weight too, the next index overwrites it.
    for (index, weight) in weights.iter().enumerate().take(last + 1) {
        if let Some(slot) = chosen.get_mut((reached * per_step + (1.0 - offset)) as i64 as usize) {
            *slot = index;
        }
        reached += weight;
    }
    let mut latest = 0;
    for slot in chosen {
        latest = latest.max(*slot);
        *slot = latest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Key;
    use crate::stats::independent::Moments;

    #[test]
    fn every_scheme_is_unbiased_and_none_is_noisier_than_independent_choice() {
        let weights = [0.0, 1.1, 0.0, 3.3, 0.2, 5.4, 0.0];
        for name in ["multinomial", "stratified", "systematic", "residual"] {
            let (scheme, mut rng) = (Resampling::from_name(name).unwrap(), Key(1).stream(0));
            let (mut counts, mut chosen) = ([Moments::default(); 7], [0; 10]);
            for _ in 0..20_000 {
                scheme.resample(&weights, &mut chosen, &mut rng);
                for (index, count) in counts.iter_mut().enumerate() {
                    count.push(chosen.iter().filter(|&&i| i == index).count() as f64);
                }
            }
            for (count, weight) in counts.iter().zip(weights) {
                assert!((count.mean - weight).abs() <= 4.5 * count.standard_error(), "{name}");
                let binomial = weight * (1.0 - weight / 10.0);
                assert!(count.variance() <= 1.08 * binomial, "{name}");
                assert!(name != "multinomial" || count.variance() >= 0.92 * binomial);
            }
        }
    }

    #[test]
    fn equal_weights_are_kept_once_each() {
        for scheme in [Resampling::Stratified, Resampling::Systematic, Resampling::Residual] {
            let mut chosen = [0; 49];
            scheme.resample(&[1.0 / 49.0; 49], &mut chosen, &mut Key(2).stream(0));
            assert!(chosen.into_iter().eq(0..49));
        }
    }
}
