//! The proposals of simulated annealing.
//!
//! No one step size suits both the search among modes and the climb to a summit, so the default is
//! a mixture of three kinds of move.

use super::climb::Climb;
use crate::math::exp;

/// The lengths of jumps are spread evenly on the log scale, over a factor of `exp` of this.
const JUMP_RANGE: f64 = 5.0;
/// What a local step is multiplied by after success and after failure. A third then succeed.
const GROW: f64 = 1.25;
const SHRINK: f64 = 0.9;

pub(super) struct Moves<'a> {
    /// The standard deviations of a plain random walk, if the user chose one.
    fixed: Option<&'a [f64]>,
    /// The size of a local step in each variable, and the variable that was stepped last.
    steps: Vec<f64>,
    stepped: Option<usize>,
    /// The last few points accepted, and how many there have been in all.
    recent: Vec<Vec<f64>>,
    accepted: usize,
}

impl<'a> Moves<'a> {
    pub fn new(climb: &Climb, start: &[f64], fixed: Option<&'a [f64]>) -> Self {
        let steps = (0..start.len()).map(|j| climb.reach(j) / 10.0).collect();
        let recent = vec![start.to_vec(); (8 + 8 * start.len()).min(64)];
        Self { fixed, steps, stepped: None, recent, accepted: 0 }
    }

    /// Changes `point` into a proposal. With `nearby`, it stays on the same hill.
    pub fn propose(&mut self, point: &mut [f64], nearby: bool, climb: &mut Climb) {
        let (size, region) = (point.len(), climb.region);
        let mut shift = |j: usize, by: f64| point[j] = region.reflect(j, point[j] + by);
        self.stepped = None;
        if let Some(sds) = self.fixed.filter(|_| !nearby) {
            return sds.iter().enumerate().for_each(|(j, sd)| shift(j, sd * climb.rng.normal()));
        }
        match climb.rng.below(if nearby { 4 } else { 7 }) {
            // A step in one variable, of a size that follows the temperature down.
            0 | 1 => {
                let j = climb.rng.below(size);
                self.steps[j] = self.steps[j].clamp(f64::MIN_POSITIVE, climb.reach(j).max(1e-300));
                self.stepped = Some(j);
                shift(j, self.steps[j] * climb.rng.normal());
            }
            // A step along the line through two recent points, which follows a slanting ridge.
            2 | 3 => {
                let count = self.recent.len();
                let first = climb.rng.below(count);
                let second = (first + 1 + climb.rng.below(count - 1)) % count;
                let factor = climb.rng.normal();
                for (j, (a, b)) in self.recent[first].iter().zip(&self.recent[second]).enumerate() {
                    shift(j, factor * (a - b).clamp(-climb.reach(j), climb.reach(j)));
                }
            }
            // A jump of any length, in one variable or in all.
            kind => {
                let length = exp(-JUMP_RANGE * climb.rng.uniform()) / 2.0;
                let first = if kind == 4 { 0 } else { climb.rng.below(size) };
                for j in first..if kind == 4 { size } else { first + 1 } {
                    shift(j, length * climb.reach(j) * climb.rng.normal());
                }
            }
        }
    }

    /// Takes note of how the last proposal fared.
    pub fn learn(&mut self, proposal: &[f64], accepted: bool) {
        if let Some(j) = self.stepped {
            self.steps[j] *= if accepted { GROW } else { SHRINK };
        }
        if accepted {
            let oldest = self.accepted % self.recent.len();
            self.recent[oldest].copy_from_slice(proposal);
            self.accepted += 1;
        }
    }
}
