//! The Metropolis step that spreads a population's particles out again after resampling.

use super::extend_with_rows;
use crate::Result;
use crate::function::{Evaluator, Function};
use crate::rng::Stream;
use crate::run::Runner;

/// The log of what a target multiplies the prior by, as a function of the score.
pub(super) struct Factor<F> {
    pub log_of: F,
    /// An upper bound, which lets a hopeless proposal be refused before it is scored.
    pub most: f64,
}

/// Differential evolution (ter Braak 2006): a step is a multiple of the difference between two
/// particles, as they were before the sweeps. So it is symmetric, has the population's covariance,
/// and keeps to a constraint such as proportions that sum to one.
pub(super) struct Steps<'s> {
    pub guides: &'s [f64],
    pub n: usize,
    pub whole: &'s [bool],
    pub stride: f64,
}

impl Steps<'_> {
    fn propose(&self, from: &[&mut [f64]], to: &mut [f64], rng: &mut Stream) {
        let len = from[0].len();
        for i in 0..len {
            let (a, b, u) = (rng.below(self.n), rng.below(self.n), rng.uniform());
            // A whole difference, now and then, carries a particle from one mode to another.
            let multiple = if u < 0.1 { 1.0 } else { self.stride * (0.45 + u) };
            for (j, guides) in self.guides.chunks_exact(self.n).enumerate() {
                let step = multiple * (guides[a] - guides[b]);
                to[j * len + i] = from[j][i] + if self.whole[j] { libm::round(step) } else { step };
            }
        }
    }
}

pub(super) struct Count {
    pub scored: usize,
    pub accepted: usize,
}

/// One thread's working memory for a sweep.
pub(super) struct Mover<'a> {
    log_prior: Box<dyn Evaluator + 'a>,
    score: Box<dyn Evaluator + 'a>,
    proposals: Vec<f64>,
    log_priors: Vec<f64>,
    /// The rows whose proposals are worth scoring, and the log factor that each must exceed.
    hopeful: Vec<usize>,
    bars: Vec<f64>,
    points: Vec<f64>,
    scores: Vec<f64>,
}

impl<'a> Mover<'a> {
    pub fn new(
        log_prior: &'a dyn Function,
        score: &'a dyn Function,
        runner: &'a Runner,
    ) -> Result<Self> {
        Ok(Self {
            log_prior: log_prior.evaluator(runner)?,
            score: score.evaluator(runner)?,
            proposals: Vec::new(),
            log_priors: Vec::new(),
            hopeful: Vec::new(),
            bars: Vec::new(),
            points: Vec::new(),
            scores: Vec::new(),
        })
    }

    /// One Metropolis step for each particle in `columns`, which are a block of the table.
    pub fn sweep(
        &mut self,
        columns: &mut [&mut [f64]],
        steps: &Steps,
        factor: &Factor<impl Fn(f64) -> f64>,
        rng: &mut Stream,
    ) -> Result<Count> {
        let (len, size, last) = (columns[0].len(), steps.whole.len(), columns.len() - 1);
        self.proposals.resize(len * size, 0.0);
        self.log_priors.resize(len, 0.0);
        steps.propose(columns, &mut self.proposals, rng);
        self.log_prior.eval(len, &self.proposals, &mut self.log_priors, rng)?;

        self.hopeful.clear();
        self.bars.clear();
        for (i, log_prior) in self.log_priors.iter().enumerate() {
            let current = columns[last][i] + (factor.log_of)(columns[size][i]);
            let bar = current - log_prior - rng.exponential();
            if bar < factor.most {
                self.hopeful.push(i);
                self.bars.push(bar);
            }
        }
        let mut count = Count { scored: self.hopeful.len(), accepted: 0 };
        if count.scored == 0 {
            return Ok(count);
        }
        self.points.clear();
        extend_with_rows(&mut self.points, &self.proposals, len, &self.hopeful);
        self.scores.resize(count.scored * (last - size), 0.0);
        self.score.eval(count.scored, &self.points, &mut self.scores, rng)?;

        for (k, (&i, &bar)) in self.hopeful.iter().zip(&self.bars).enumerate() {
            if (factor.log_of)(self.scores[k]) > bar {
                let new = self.points.chunks(count.scored).chain(self.scores.chunks(count.scored));
                columns.iter_mut().zip(new).for_each(|(column, new)| column[i] = new[k]);
                columns[last][i] = self.log_priors[i];
                count.accepted += 1;
            }
        }
        Ok(count)
    }
}
