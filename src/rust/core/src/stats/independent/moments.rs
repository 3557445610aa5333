//! The mean and variance of a stream of numbers.
//!
//! A block is summed about its own mean, and blocks are joined by the update of Chan, Golub and
//! LeVeque (1979), so a large mean costs no accuracy. Join blocks in order for the same bits.

use crate::math::vector::{sum, wide};

/// Enough running totals that no addition waits for the one before it.
const TOTALS: usize = 16;

/// The sum of `term(columns[0][i], columns[1][i], ...)` over `i`, vectorised.
#[inline(always)]
pub fn sum_over<const N: usize>(columns: [&[f64]; N], term: impl Fn([f64; N]) -> f64) -> f64 {
    let (len, term) = (columns[0].len(), &term);
    let totals = wide(
        #[inline(always)]
        move || {
            let mut groups = columns.map(|column| column[..len].chunks_exact(TOTALS));
            let mut totals = [0.0; TOTALS];
            for _ in 0..len / TOTALS {
                let mut group = [[0.0; TOTALS]; N];
                for j in 0..N {
                    if let Some(values) = groups[j].next() {
                        group[j].copy_from_slice(values);
                    }
                }
                for k in 0..TOTALS {
                    totals[k] += term(std::array::from_fn(|j| group[j][k]));
                }
            }
            totals
        },
    );
    // Joined inside the loop's function, the totals would be kept in narrower registers.
    (len / TOTALS * TOTALS..len).fold(sum(&totals), |total, i| total + term(columns.map(|c| c[i])))
}

/// The default holds no values.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    pub count: f64,
    pub mean: f64,
    /// The sum of squared deviations from the mean.
    pub squares: f64,
}

impl Moments {
    /// The moments of `values`. If any is not finite, neither is the mean.
    pub fn of(values: &[f64]) -> Self {
        let Some(&first) = values.first() else { return Self::default() };
        let count = values.len() as f64;
        // Measured from one of the values, a constant has exactly its own mean.
        let origin = if first.is_finite() { first } else { 0.0 };
        let mean = origin + sum_over([values], |[x]| x - origin) / count;
        Self { count, mean, squares: sum_over([values], |[x]| (x - mean) * (x - mean)) }
    }

    /// Adds one value. For many, [`Moments::extend`] is ten times as fast.
    #[inline]
    pub fn push(&mut self, value: f64) {
        self.merge(&Self { count: 1.0, mean: value, squares: 0.0 });
    }

    /// Adds a block of values.
    pub fn extend(&mut self, values: &[f64]) {
        self.merge(&Self::of(values));
    }

    /// Adds the values that `other` summarises.
    #[inline]
    pub fn merge(&mut self, other: &Self) {
        if self.count == 0.0 {
            *self = *other;
        } else if other.count > 0.0 {
            let count = self.count + other.count;
            let (gap, share) = (other.mean - self.mean, other.count / count);
            self.squares += other.squares + gap * gap * (self.count * share);
            self.mean =
                if gap.is_finite() { self.mean + gap * share } else { self.mean + other.mean };
            self.count = count;
        }
    }

    /// The sample variance, which is `NaN` for fewer than two values.
    pub fn variance(&self) -> f64 {
        if self.count > 1.0 { self.squares / (self.count - 1.0) } else { f64::NAN }
    }

    /// The standard error of the mean, for independent values.
    pub fn standard_error(&self) -> f64 {
        (self.variance() / self.count).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_mean_costs_no_accuracy() {
        let values: Vec<f64> = (0..1001).map(|i| 1e12 + f64::from(i)).collect();
        let (mut by_block, mut singly) = (Moments::default(), Moments::default());
        values.chunks(77).for_each(|block| by_block.extend(block));
        values.iter().for_each(|&value| singly.push(value));
        for moments in [Moments::of(&values), by_block, singly] {
            assert_eq!(moments.count, 1001.0);
            assert!((moments.mean - 1e12 - 500.0).abs() < 1e-3);
            assert!((moments.variance() / (1001.0 * 1002.0 / 12.0) - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn constant_and_infinite_values() {
        assert_eq!(Moments::of(&[0.1; 99]), Moments { count: 99.0, mean: 0.1, squares: 0.0 });
        let mut moments = Moments::of(&[f64::INFINITY, 1.0]);
        moments.push(2.0);
        assert_eq!(moments.mean, f64::INFINITY);
        assert!(Moments::of(&[1.0]).variance().is_nan());
    }
}
