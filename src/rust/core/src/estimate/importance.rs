//! Importance sampling: draw from a proposal, and weight each draw by target over proposal.

use std::ops::ControlFlow;

use crate::error::try_filled;
use crate::function::{Function, batch_size, row};
use crate::math::vector::{self, Operand};
use crate::math::{exp, ln};
use crate::rng::Key;
use crate::run::{Runner, row_blocks};
use crate::stats::independent::{
    Moments, ParetoTail, Resampling, Top, largest, normalize_log_weights, tail_length,
};
use crate::{Error, Result};

pub struct Sampler<'a> {
    pub draw: &'a dyn Function,
    pub log_proposal: &'a dyn Function,
    pub log_target: &'a dyn Function,
}

impl Sampler<'_> {
    /// Fills `draws`, a matrix by column, and their `log_weights`.
    pub fn sample(
        &self,
        draws: &mut [f64],
        log_weights: &mut [f64],
        key: Key,
        runner: &Runner,
    ) -> Result<()> {
        let (n, size) = (log_weights.len(), self.draw.outputs());
        let batch = batch_size(size + 2);
        // A large job's blocks span whole huge pages, so that threads do not queue to fault one in.
        let block = batch * (n / batch / 32).next_power_of_two().min(1024);
        runner.expect(n);
        let init = || {
            let [draw, proposal, target] =
                [self.draw, self.log_proposal, self.log_target].map(|f| f.evaluator(runner));
            Ok((draw?, proposal?, target?, vec![0.0; batch * (size + 2)]))
        };
        let blocks = row_blocks(draws, n, block).zip(log_weights.chunks_mut(block));
        runner.map(blocks, init, |scratch, index, (mut columns, log_weights)| {
            let ((draw, proposal, target, buffer), mut rng) = (scratch, key.stream(index));
            for (step, log_weights) in log_weights.chunks_mut(batch).enumerate() {
                let len = log_weights.len();
                let (points, densities) = buffer[..len * (size + 2)].split_at_mut(len * size);
                let (log_q, log_p) = densities.split_at_mut(len);
                draw.eval(len, &[], points, &mut rng)?;
                proposal.eval(len, points, log_q, &mut rng)?;
                target.eval(len, points, log_p, &mut rng)?;
                vector::map_pair(
                    log_weights,
                    Operand::Many(log_p),
                    Operand::Many(log_q),
                    |p, q| {
                        if p == f64::NEG_INFINITY { p } else { p - q }
                    },
                );
                if vector::any(log_weights, |log_weight| log_weight == f64::INFINITY) {
                    return Err(impossible_draw(points, log_weights));
                }
                for (column, values) in columns.iter_mut().zip(points.chunks_exact(len)) {
                    column[step * batch..][..len].copy_from_slice(values);
                }
                runner.check()?;
            }
            runner.advance(log_weights.len());
            Ok(())
        })?;
        Ok(())
    }
}

#[cold]
fn impossible_draw(points: &[f64], log_weights: &[f64]) -> Error {
    let at = log_weights.iter().position(|&w| w == f64::INFINITY).unwrap_or(0);
    let message = "`proposal` drew {point}, where its own density is zero, so the weight is \
                   infinite. Check that its density describes its draws, or give a log density if \
                   the density underflows.";
    let point: Vec<f64> = row(points, log_weights.len(), at).collect();
    Error::new("proposal", message).with("point", &point)
}

/// What is reported about a set of weights.
#[derive(Clone, Debug)]
pub struct Weights {
    /// The largest log weight, by which the weights in `moments` and `tail` are divided.
    pub shift: f64,
    pub moments: Moments,
    /// The largest log weights, largest first.
    top: Vec<f64>,
    tail: Option<ParetoTail>,
}

impl Weights {
    /// Each of `log_weights` is finite or `-Inf`.
    pub fn of(log_weights: &[f64], runner: &Runner) -> Result<Self> {
        let keep = tail_length(log_weights.len() as f64) + 1;
        let mut top = Top::new(keep, f64::NEG_INFINITY);
        let (mut shift, mut moments) = (f64::NEG_INFINITY, Moments::default());
        let rescaled = |m: Moments, from: f64, to: f64| {
            let factor = if from < to { exp(from - to) } else { 1.0 };
            Moments { mean: m.mean * factor, squares: m.squares * factor * factor, ..m }
        };
        let work = |weights: &mut Vec<f64>, _, block| {
            let shift = largest(block).max(f64::MIN);
            let mut moments = Moments::default();
            for run in <[f64]>::chunks(block, 1024) {
                weights.resize(run.len(), 0.0);
                vector::map(
                    weights,
                    Operand::Many(run),
                    #[inline(always)]
                    move |log_weight| exp(log_weight - shift),
                );
                moments.extend(weights);
            }
            Ok((block, shift, moments))
        };
        let merge = |(block, own_shift, own): (&[f64], f64, Moments)| {
            if own_shift > top.floor() {
                top.extend(block, 1.0);
            }
            let higher = shift.max(own_shift);
            moments = rescaled(moments, shift, higher);
            moments.merge(&rescaled(own, own_shift, higher));
            shift = higher;
            Ok(ControlFlow::Continue(()))
        };
        runner.fold(log_weights.chunks(1 << 15), || Ok(Vec::new()), work, merge)?;
        let mut top = top.sorted();
        top.resize(keep.min(log_weights.len()), f64::NEG_INFINITY);
        let weights: Vec<f64> = top.iter().map(|log_weight| exp(log_weight - shift)).collect();
        // Weights that differ only by rounding have no tail to fit.
        let varies = weights.last().is_some_and(|&cutoff| cutoff < 1.0 - 1e-9);
        let tail = ParetoTail::fit(&weights).filter(|_| varies);
        Ok(Self { shift, moments, top, tail })
    }

    /// The log of the mean weight, which estimates the target's constant over the proposal's.
    pub fn log_mean(&self) -> f64 {
        self.shift + ln(self.moments.mean)
    }

    /// Kish's effective sample size.
    pub fn effective_size(&self) -> f64 {
        let Moments { count, mean, squares } = self.moments;
        count / (1.0 + squares / (count * mean * mean))
    }

    /// The Pareto shape of the largest weights: `-Inf` if they are equal, and `NaN` if too few.
    pub fn pareto_k(&self) -> f64 {
        let level = self.top.len() > 5 && self.top[5] > self.shift - 1e-9;
        self.tail.map_or(if level { f64::NEG_INFINITY } else { f64::NAN }, |tail| tail.shape)
    }

    /// Pareto smoothing: replaces the largest of the `log_weights` that this describes by what the
    /// fitted tail expects of their ranks, but by no more than the largest.
    pub fn smooth(&self, log_weights: &mut [f64]) {
        let Some(tail) = self.tail else { return };
        let least = self.top[tail.length - 1];
        let mut ranked: Vec<_> = log_weights.iter_mut().filter(|w| **w >= least).collect();
        ranked.sort_by(|a, b| a.total_cmp(b));
        for (rank, log_weight) in ranked.into_iter().rev().take(tail.length).enumerate() {
            if log_weight.is_finite() {
                *log_weight = self.shift + ln(tail.expected(rank)).min(0.0);
            }
        }
    }
}

/// `n` indices chosen in proportion to the weights, in random order.
pub fn resample(
    log_weights: &[f64],
    n: usize,
    scheme: Resampling,
    key: Key,
    runner: &Runner,
) -> Result<Vec<usize>> {
    let mut weights = try_filled(0.0, log_weights.len())?;
    weights.copy_from_slice(log_weights);
    normalize_log_weights(&mut weights);
    let (mut chosen, mut rng) = (try_filled(0, n)?, key.stream(0));
    scheme.resample(&weights, &mut chosen, &mut rng);
    // Shuffled, any part of the result is itself a sample from the target.
    for i in (1..n).rev() {
        chosen.swap(i, rng.below(i + 1));
        if i % (1 << 16) == 0 {
            runner.check()?;
        }
    }
    Ok(chosen)
}
