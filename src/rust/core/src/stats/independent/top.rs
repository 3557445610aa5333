//! The largest few of a stream of numbers.
//!
//! Only a value above the floor, the smallest of those known to be kept, is looked at twice. After
//! the first few thousand that is rare, so the cost is one vectorised comparison for each value.

use crate::math::vector;

#[derive(Clone, Debug, PartialEq)]
pub struct Top {
    keep: usize,
    floor: f64,
    /// Up to twice as many as are kept, in no order.
    candidates: Vec<f64>,
}

impl Top {
    /// Keeps the `keep` largest values above `floor`. A part of a stream may start from the
    /// [`Top::floor`] of the whole so far: what the whole keeps in the end is the same.
    pub fn new(keep: usize, floor: f64) -> Self {
        Self { keep: keep.max(1), floor, candidates: Vec::new() }
    }

    pub fn floor(&self) -> f64 {
        self.floor
    }

    pub fn candidates(&self) -> &[f64] {
        &self.candidates
    }

    /// Offers `sign * value` for each of `values`, so a sign of -1 follows the lower tail.
    pub fn extend(&mut self, values: &[f64], sign: f64) {
        let passes = |values: &[f64], floor: f64| vector::any(values, move |x| sign * x > floor);
        if !passes(values, self.floor) {
            return;
        }
        for run in values.chunks(64) {
            let floor = self.floor;
            if passes(run, floor) {
                self.candidates.extend(run.iter().map(|x| sign * x).filter(|&x| x > floor));
                if self.candidates.len() >= 2 * self.keep {
                    self.candidates.select_nth_unstable_by(self.keep - 1, |a, b| b.total_cmp(a));
                    self.candidates.truncate(self.keep);
                    self.floor = self.candidates[self.keep - 1];
                }
            }
        }
    }

    /// The values kept, largest first.
    pub fn sorted(&self) -> Vec<f64> {
        let mut values = self.candidates.clone();
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        values.truncate(self.keep);
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_extremes_with_their_ties() {
        let values: Vec<f64> = (0..2000).map(|i| f64::from(i * 37 % 1000)).collect();
        let (mut high, mut low) = (Top::new(5, f64::NEG_INFINITY), Top::new(3, f64::NEG_INFINITY));
        for block in values.chunks(300) {
            let mut part = Top::new(5, high.floor());
            part.extend(block, 1.0);
            high.extend(part.candidates(), 1.0);
            low.extend(block, -1.0);
        }
        assert_eq!(high.sorted(), [999.0, 999.0, 998.0, 998.0, 997.0]);
        assert_eq!(low.sorted(), [0.0, 0.0, -1.0]);
    }
}
