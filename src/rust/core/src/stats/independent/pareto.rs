//! A generalised Pareto fit to the largest values of a sample.
//!
//! A tail of shape `k` has moments only of order below `1 / k`. The fit is Zhang and Stephens's
//! (2009), with the weak prior of Vehtari, Simpson, Gelman, Yao and Gabry (2024).

use super::normalize_log_weights;
use crate::math::{ln, ln_1p, vector};

/// How many of `n` values count as the tail.
pub fn tail_length(n: f64) -> usize {
    libm::ceil((0.2 * n).min(3.0 * n.sqrt())) as usize
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParetoTail {
    pub shape: f64,
    scale: f64,
    cutoff: f64,
    /// How many values were fitted.
    pub length: usize,
}

impl ParetoTail {
    /// Fits the excesses of `values`, largest first, over the last of them. `None` if fewer than
    /// five exceed it.
    pub fn fit(values: &[f64]) -> Option<Self> {
        let (&cutoff, tail) = values.split_last()?;
        let quartile = |len: usize| len - (len + 2) / 4;
        let mut length = tail.len();
        if length >= 5 && tail[quartile(length)] == cutoff {
            // Mostly ties, as for a count or a rare event: the tail starts above them.
            length = tail.partition_point(|&value| value > cutoff);
        }
        if length < 5 {
            return None;
        }
        let (n, span) = (length as f64, tail[0] - cutoff);
        let excesses: Vec<f64> = tail[..length].iter().map(|x| (x - cutoff) / span).collect();
        // Given theta = -shape / scale, the likeliest shape has a closed form.
        let shape_at = |theta: f64| {
            let mut terms = excesses.clone();
            vector::update(
                &mut terms,
                #[inline(always)]
                move |x| ln_1p(-theta * x),
            );
            vector::sum(&terms) / n
        };
        // Theta is its posterior mean over a grid of quantiles of its prior.
        let (size, spread) = (30 + length.isqrt(), 3.0 * excesses[quartile(length)].max(1e-300));
        let at = |j: usize| 1.0 + (1.0 - (size as f64 / (j as f64 + 0.5)).sqrt()) / spread;
        let grid: Vec<f64> = (0..size).map(at).collect();
        let log_likelihood = |&theta: &f64| {
            let shape = shape_at(theta);
            (n * (ln(-theta / shape) - shape - 1.0)).max(f64::NEG_INFINITY)
        };
        let mut posterior: Vec<f64> = grid.iter().map(log_likelihood).collect();
        normalize_log_weights(&mut posterior);
        let theta = vector::dot(&grid, &posterior);
        let shape = shape_at(theta);
        let scale = -shape / theta * span;
        Some(Self { shape: (n * shape + 10.0 * 0.5) / (n + 10.0), scale, cutoff, length })
    }

    /// The fitted tail's counterpart of the value at `rank`, where 0 is the largest.
    pub fn expected(&self, rank: usize) -> f64 {
        let above = (rank as f64 + 0.5) / self.length as f64;
        self.cutoff + self.scale * libm::expm1(-self.shape * ln(above)) / self.shape
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_the_shape_from_exact_quantiles() {
        for shape in [-0.5, 0.2, 0.7, 2.0] {
            let quantile = |i| libm::pow((f64::from(i) + 0.5) / 2000.0, -shape) / shape;
            let values: Vec<f64> = (0..2001).map(quantile).collect();
            let tail = ParetoTail::fit(&values).unwrap();
            assert!((tail.shape - shape).abs() < 0.02);
            assert!((tail.expected(100) / values[100] - 1.0).abs() < 0.03);
        }
    }

    #[test]
    fn ties_are_not_a_tail() {
        let mut values = [0.0; 100];
        assert_eq!(ParetoTail::fit(&values), None);
        values[..20].fill(1.0);
        assert!(ParetoTail::fit(&values).unwrap().shape < 0.0);
    }
}
