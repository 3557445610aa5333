//! The particles of a sequential Monte Carlo sampler (Del Moral, Doucet and Jasra 2006), which are
//! carried from the prior through a sequence of targets by resampling and Metropolis moves.
//!
//! Each target is the prior times a factor that depends on a particle's *score*: its log likelihood
//! when tempering, and its distance from the data in ABC.

use rand::seq::SliceRandom;

use super::extend_with_rows;
use super::moves::{Factor, Mover, Steps};
use crate::error::try_filled;
use crate::function::{Function, batch_size, evaluate_rows};
use crate::math::{exp, ln};
use crate::memory::check_memory;
use crate::rng::Key;
use crate::run::{Runner, row_blocks};
use crate::stats::independent::{Resampling, effective_size, normalize_log_weights};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Prior<'a> {
    pub draw: &'a dyn Function,
    pub log_density: &'a dyn Function,
}

/// The account of one target in the sequence.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    /// The power of the likelihood, or the tolerance.
    pub level: f64,
    pub sweeps: usize,
    /// The moves accepted for each particle.
    pub moves: f64,
}

pub struct Population<'a> {
    prior: Prior<'a>,
    /// Its first value is the score. Any others travel with the particle.
    score: &'a dyn Function,
    runner: &'a Runner<'a>,
    key: Key,
    n: usize,
    /// A row for each particle: the point, the values of `score`, and the log prior.
    table: Vec<f64>,
    /// The variables that take whole values only.
    whole: Vec<bool>,
    /// What a difference between two particles is multiplied by to give a step.
    stride: f64,
    /// The first particle that each one descends from.
    pub families: Vec<usize>,
    pub stages: Vec<Stage>,
    /// The log of the mass of the current target.
    pub log_z: f64,
    /// The variance that `log_z` would have if the moves made the particles independent.
    least_variance: f64,
    /// How often `score` has been evaluated.
    pub evaluations: usize,
}

impl<'a> Population<'a> {
    /// `n` draws from the prior.
    pub fn new(
        n: usize,
        prior: Prior<'a>,
        score: &'a dyn Function,
        key: Key,
        runner: &'a Runner<'a>,
    ) -> Result<Self> {
        let size = prior.draw.outputs();
        if n < 2 || size == 0 || score.outputs() == 0 {
            return Err(Error::malformed("a population is empty"));
        }
        check_memory(n, 2 * (size + score.outputs() + 1) + 4)?;
        let mut table = try_filled(0.0, n.saturating_mul(size + score.outputs() + 1))?;
        let (points, rest) = table.split_at_mut(n * size);
        let (scores, log_priors) = rest.split_at_mut(n * score.outputs());
        let first = key.child(0);
        evaluate_rows(prior.draw, n, &[], points, first.child(0), runner)?;
        evaluate_rows(score, n, points, scores, first.child(1), runner)?;
        evaluate_rows(prior.log_density, n, points, log_priors, first.child(2), runner)?;
        // Huge numbers are whole for want of digits, and prove nothing.
        let is_count = |x: &f64| x.fract() == 0.0 && x.abs() < 1e13;
        let whole = points.chunks_exact(n).map(|column| column.iter().all(is_count)).collect();
        let mut families = try_filled(0, n)?;
        families.iter_mut().enumerate().for_each(|(i, family)| *family = i);
        Ok(Self {
            prior,
            score,
            runner,
            key,
            n,
            table,
            whole,
            stride: 2.38 / (2.0 * size as f64).sqrt(),
            families,
            stages: Vec::new(),
            log_z: 0.0,
            least_variance: 0.0,
            evaluations: n,
        })
    }

    /// The numbers in a point.
    pub fn size(&self) -> usize {
        self.whole.len()
    }

    /// A row for each particle: its point, then the values of the score.
    pub fn rows(&self) -> &[f64] {
        &self.table[..self.table.len() - self.n]
    }

    pub fn scores(&self) -> &[f64] {
        &self.table[self.n * self.size()..][..self.n]
    }

    fn stage_key(&self) -> Key {
        self.key.child(self.stages.len() as u64 + 1)
    }

    /// Weighs the particles by `exp(log_weight(score))`, which may not be zero for all, and
    /// resamples them.
    pub(super) fn select(&mut self, log_weight: impl Fn(f64) -> f64) -> Result<()> {
        let (n, mut rng) = (self.n, self.stage_key().stream(0));
        let mut weights = try_filled(0.0, n)?;
        weights.iter_mut().zip(self.scores()).for_each(|(w, &score)| *w = log_weight(score));
        self.log_z += normalize_log_weights(&mut weights) - ln(n as f64);
        self.least_variance += 1.0 / effective_size(&weights) - 1.0 / n as f64;

        // The variance estimates from families hold for independent choices.
        let mut chosen = try_filled(0, n)?;
        Resampling::Multinomial.resample(&weights, &mut chosen, &mut rng);
        chosen.shuffle(&mut rng);
        let mut table = try_filled(0.0, self.table.len())?;
        table.clear();
        extend_with_rows(&mut table, &self.table, n, &chosen);
        chosen.iter_mut().for_each(|i| *i = self.families[*i]);
        (self.table, self.families) = (table, chosen);
        Ok(())
    }

    /// Ends the stage at `level` with Metropolis sweeps: until the particles have made `moves`
    /// moves each on average, or `most_sweeps` are done.
    pub(super) fn rejuvenate(
        &mut self,
        level: f64,
        factor: &Factor<impl Fn(f64) -> f64 + Sync>,
        moves: f64,
        most_sweeps: usize,
        best_rate: Option<f64>,
    ) -> Result<Stage> {
        let (n, runner) = (self.n, self.runner);
        let mut guides = try_filled(0.0, n * self.size())?;
        guides.copy_from_slice(&self.table[..n * self.size()]);
        let block = batch_size(self.table.len() / n).min(256);
        let mut stage = Stage { level, sweeps: 0, moves: 0.0 };
        while stage.moves < moves && stage.sweeps < most_sweeps {
            stage.sweeps += 1;
            let key = self.stage_key().child(stage.sweeps as u64);
            let steps = Steps { guides: &guides, n, whole: &self.whole, stride: self.stride };
            let init = || Mover::new(self.prior.log_density, self.score, runner);
            let work = |mover: &mut Mover, index, mut columns: Vec<&mut [f64]>| {
                mover.sweep(&mut columns, &steps, factor, &mut key.stream(index))
            };
            let counts = runner.map(row_blocks(&mut self.table, n, block), init, work)?;
            let rate = counts.iter().map(|count| count.accepted).sum::<usize>() as f64 / n as f64;
            self.evaluations += counts.iter().map(|count| count.scored).sum::<usize>();
            stage.moves += rate;
            if let Some(best) = best_rate {
                self.stride = (self.stride * exp(2.0 * (rate - best))).clamp(1e-8, 4.0);
            }
        }
        self.stages.push(stage);
        Ok(stage)
    }

    /// The standard error of `log_z`, from how unevenly the families have grown (Lee and Whiteley
    /// 2018). That estimate is noisy, so it is kept above what perfect moves would give.
    pub fn log_z_se(&self) -> Result<f64> {
        let n = self.n as f64;
        let mut shares = try_filled(0.0, self.n)?;
        self.families.iter().for_each(|&family| shares[family] += 1.0 / n);
        let unrelated = 1.0 - 1.0 / effective_size(&shares);
        let by_chance = exp((self.stages.len() + 1) as f64 * ln(1.0 - 1.0 / n));
        Ok((1.0 - unrelated / by_chance).max(self.least_variance).max(0.0).sqrt())
    }
}
