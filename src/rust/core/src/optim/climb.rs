//! What every method of `mc_optim()` needs in a run: the budget, the best point and the path.
//!
//! The methods always climb. A *height* is the function's value, negated if the aim is a minimum,
//! and `-Inf` where the function is not defined.

use super::{Path, Region};
use crate::function::{Evaluator, Function, Undefined, row};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// A best point that is this large, with no bound in the way, is taken to be running away.
const RUNAWAY: f64 = 1e100;
/// Evaluations between two checks for an interrupt. A slow function checks by itself.
const PATIENCE: usize = 256;

#[derive(Clone, Copy)]
pub struct Objective<'a> {
    pub function: &'a dyn Function,
    pub region: Region<'a>,
    pub maximize: bool,
}

impl Objective<'_> {
    /// Turns values into heights, and back.
    pub(super) fn sign(&self) -> f64 {
        if self.maximize { 1.0 } else { -1.0 }
    }

    #[cold]
    fn unbounded(&self, point: &[f64], value: f64) -> Error {
        let (goal, other) = if self.maximize { ("maximum", "FALSE") } else { ("minimum", "TRUE") };
        let message = format!(
            "`f` seems to have no {goal}: it reached {{value}} at {{point}}. Did you mean \
             `maximize = {other}`? If not, keep the search from there with `lower` and `upper`."
        );
        Error::new("unbounded", message).with("value", &[value]).with("point", point)
    }
}

pub(super) struct Climb<'a> {
    objective: Objective<'a>,
    evaluator: Box<dyn Evaluator + 'a>,
    pub runner: &'a Runner<'a>,
    pub region: Region<'a>,
    pub rng: Stream,
    pub noisy: bool,
    pub budget: usize,
    pub used: usize,
    reported: usize,
    pub best: Vec<f64>,
    pub best_height: f64,
    pub undefined: Undefined,
    pub path: Path,
}

impl<'a> Climb<'a> {
    /// `near` stands in for the best point until one has a height.
    pub fn new(
        objective: Objective<'a>,
        near: &[f64],
        budget: usize,
        rng: Stream,
        runner: &'a Runner,
    ) -> Result<Self> {
        Ok(Self {
            objective,
            evaluator: objective.function.evaluator(runner)?,
            runner,
            region: objective.region,
            rng,
            noisy: false,
            budget,
            used: 0,
            reported: 0,
            best: near.to_vec(),
            best_height: f64::NEG_INFINITY,
            undefined: Undefined::default(),
            path: Path::new(budget, near.len()),
        })
    }

    pub fn left(&self) -> usize {
        self.budget.saturating_sub(self.used)
    }

    #[inline]
    pub fn reach(&self, j: usize) -> f64 {
        self.region.reach(j, self.best[j])
    }

    /// A point anywhere in the region, or about the best so far where that has no bounds.
    pub fn random_point(&mut self) -> Vec<f64> {
        self.region.random_point(&self.best, &mut self.rng)
    }

    /// Puts `point` on the path.
    #[inline]
    pub fn pass(&mut self, point: &[f64], height: f64) {
        self.path.pass(self.used, point, self.objective.sign() * height);
    }

    #[inline]
    pub fn height(&mut self, point: &[f64]) -> Result<f64> {
        let mut height = [0.0];
        self.heights(point, &mut height, false)?;
        Ok(height[0])
    }

    pub fn mean_height(&mut self, point: &[f64], repeats: usize) -> Result<f64> {
        Ok((0..repeats).map(|_| self.height(point)).sum::<Result<f64>>()? / repeats as f64)
    }

    /// The heights of a block of points, stored by column. With `trace`, each that is the best so
    /// far goes on the path.
    #[inline]
    pub fn heights(&mut self, points: &[f64], out: &mut [f64], trace: bool) -> Result<()> {
        let (n, sign) = (out.len(), self.objective.sign());
        self.evaluator.eval(n, points, out, &mut self.rng)?;
        for (i, height) in out.iter_mut().enumerate() {
            *height *= sign;
            if *height > self.best_height {
                self.best.iter_mut().zip(row(points, n, i)).for_each(|(best, x)| *best = x);
                self.best_height = *height;
                let gone = |(j, &x): (usize, &f64)| {
                    x.abs() > RUNAWAY && self.region.clamp(j, x * f64::INFINITY).is_infinite()
                };
                if *height == f64::INFINITY || self.best.iter().enumerate().any(gone) {
                    return Err(self.objective.unbounded(&self.best, sign * *height));
                }
                if trace {
                    self.path.push(self.used + i + 1, &self.best, sign * *height);
                }
            } else if height.is_nan() {
                if self.undefined.count == 0 {
                    self.undefined.example = row(points, n, i).collect();
                }
                self.undefined.count += 1;
                *height = f64::NEG_INFINITY;
            }
        }
        self.used += n;
        if self.used >= self.reported + PATIENCE {
            self.runner.advance(self.used - self.reported);
            self.reported = self.used;
            self.runner.check()?;
        }
        Ok(())
    }
}

/// The mean of the points added, which is how a noisy run settles on its answer.
pub(super) struct Average {
    pub point: Vec<f64>,
    count: f64,
}

impl Average {
    /// `point` is the answer if none is added.
    pub fn new(point: &[f64]) -> Self {
        Self { point: point.to_vec(), count: 0.0 }
    }

    pub fn restart(&mut self) {
        self.count = 0.0;
    }

    pub fn add(&mut self, point: &[f64]) {
        self.count += 1.0;
        for (mean, &x) in self.point.iter_mut().zip(point) {
            *mean = if self.count == 1.0 { x } else { *mean + (x - *mean) / self.count };
        }
    }
}
