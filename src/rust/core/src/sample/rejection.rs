//! Rejection sampling: draw X from g, and keep it with probability f(X) / (M g(X)).

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::bound::{Peak, Search};
use super::{block_rows, coin, highest};
use crate::function::{Evaluator, Function, batch_size, row};
use crate::math::vector::{self, Operand};
use crate::math::{exp, ln};
use crate::rng::{Key, Stream};
use crate::run::{Runner, row_blocks};
use crate::{Error, Result};

/// The share of itself by which a bound may fall short, as a rounded one does.
pub const SLACK: f64 = 1e-6;

/// How long, or for how many proposals, a run that accepts nothing goes on before it is judged.
const PATIENCE: (Duration, u64) = (Duration::from_millis(1500), 50_000_000);

/// How often a found bound may be raised.
const MOST_RAISES: u64 = 40;

pub struct Rejection<'a> {
    pub log_target: &'a dyn Function,
    pub draw: &'a dyn Function,
    pub log_proposal: &'a dyn Function,
    /// Whether the user gave the target's log, for the advice in messages.
    pub log_scale: bool,
}

pub enum Outcome {
    /// The result is full, after this many proposals.
    Filled(u64),
    /// The ratio of target to proposal was above the bound here.
    Exceeded(Peak),
}

impl Rejection<'_> {
    /// Fills the `n` rows of `out` under the bound `exp(log_m)`, checking it at every proposal.
    pub fn sample(
        &self,
        log_m: f64,
        n: usize,
        out: &mut [f64],
        key: Key,
        runner: &Runner,
    ) -> Result<Outcome> {
        let watch = Watch { started: Instant::now(), accepting: AtomicBool::new(false) };
        let (mut proposals, mut exceeded) = (0, None);
        runner.expect(n);
        runner.fold(
            row_blocks(out, n, block_rows(n, 1024)),
            || Worker::new(self, runner),
            |worker, index, columns| worker.fill(columns, log_m, &watch, &mut key.stream(index)),
            |outcome| {
                match outcome {
                    Outcome::Filled(count) => proposals += count,
                    Outcome::Exceeded(peak) => exceeded = Some(peak),
                }
                Ok(if exceeded.is_some() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                })
            },
        )?;
        Ok(exceeded.map_or(Outcome::Filled(proposals), Outcome::Exceeded))
    }

    /// Like [`Rejection::sample`] under the bound that `search` finds. If a proposal ever exceeds
    /// it, the bound is raised and every draw is made afresh. Returns log M and the proposals used.
    pub fn sample_with_search(
        &self,
        search: &mut Search,
        n: usize,
        out: &mut [f64],
        key: Key,
        runner: &Runner,
    ) -> Result<(f64, u64)> {
        let mut log_m = search.thorough()?.log_ratio;
        let mut margin = 0.0;
        for attempt in 0..MOST_RAISES {
            match self.sample(log_m, n, out, key.child(attempt), runner)? {
                Outcome::Filled(proposals) => return Ok((log_m, proposals)),
                Outcome::Exceeded(peak) => log_m = search.climb_from(peak)?.log_ratio + margin,
            }
            // A ratio that the search cannot climb would otherwise be chased a hair at a time.
            margin = if attempt == 0 { 1e-4 } else { (4.0 * margin).min(0.1) };
        }
        let message = "The ratio of target to proposal exceeded every bound that was found for it, \
                       and may be unbounded. Choose a proposal that is closer to the target.";
        Err(Error::new("unbounded", message))
    }
}

/// What all blocks know about a run that may never accept anything.
struct Watch {
    started: Instant,
    accepting: AtomicBool,
}

/// One thread's evaluators, and its current batch of proposals.
struct Worker<'a> {
    runner: &'a Runner<'a>,
    log_scale: bool,
    draw: Box<dyn Evaluator + 'a>,
    log_target: Box<dyn Evaluator + 'a>,
    log_proposal: Box<dyn Evaluator + 'a>,
    points: Vec<f64>,
    log_f: Vec<f64>,
    log_g: Vec<f64>,
    log_ratios: Vec<f64>,
    accepted: Vec<u32>,
}

impl<'a> Worker<'a> {
    fn new(sampler: &Rejection<'a>, runner: &'a Runner) -> Result<Self> {
        Ok(Self {
            runner,
            log_scale: sampler.log_scale,
            draw: sampler.draw.evaluator(runner)?,
            log_target: sampler.log_target.evaluator(runner)?,
            log_proposal: sampler.log_proposal.evaluator(runner)?,
            points: Vec::new(),
            log_f: Vec::new(),
            log_g: Vec::new(),
            log_ratios: Vec::new(),
            accepted: Vec::new(),
        })
    }

    fn fill(
        &mut self,
        mut columns: Vec<&mut [f64]>,
        log_m: f64,
        watch: &Watch,
        rng: &mut Stream,
    ) -> Result<Outcome> {
        let (rows, size) = (columns[0].len(), columns.len());
        let (mut filled, mut proposals, mut best) = (0, 0, f64::NEG_INFINITY);
        while filled < rows {
            // About as many proposals as the rest of the block needs, at the rate seen so far.
            let needed = (rows - filled) as f64 * (proposals + 2) as f64 / (filled + 1) as f64;
            let batch = (needed as usize).saturating_add(2).min(batch_size(size + 3));
            self.propose(batch, size, rng)?;
            if vector::any(&self.log_ratios, |log_ratio| log_ratio > log_m + SLACK) {
                return self.worst_proposal().map(Outcome::Exceeded);
            }
            let count = coin::toss(&self.log_ratios, log_m, &mut self.accepted, rng);
            let kept = &self.accepted[..count.min(rows - filled)];
            for (column, values) in columns.iter_mut().zip(self.points.chunks_exact(batch)) {
                for (slot, &i) in column[filled..].iter_mut().zip(kept) {
                    *slot = values[i as usize];
                }
            }
            if filled == 0 && count > 0 {
                watch.accepting.store(true, Relaxed);
            }
            filled += kept.len();
            // Proposals after the last one needed do not count towards the acceptance rate.
            proposals +=
                if filled == rows { kept[kept.len() - 1] + 1 } else { batch as u32 } as u64;
            if filled == 0 && !watch.accepting.load(Relaxed) {
                best = best.max(self.log_ratios[highest(&self.log_ratios)]);
                self.check_hope(best, log_m, proposals, watch)?;
            }
            self.runner.advance(kept.len());
            self.runner.check()?;
        }
        Ok(Outcome::Filled(proposals))
    }

    /// Draws `batch` proposals and finds log f - log g at each.
    fn propose(&mut self, batch: usize, size: usize, rng: &mut Stream) -> Result<()> {
        self.points.resize(batch * size, 0.0);
        self.accepted.resize(batch, 0);
        for values in [&mut self.log_f, &mut self.log_g, &mut self.log_ratios] {
            values.resize(batch, 0.0);
        }
        self.draw.eval(batch, &[], &mut self.points, rng)?;
        self.log_target.eval(batch, &self.points, &mut self.log_f, rng)?;
        self.log_proposal.eval(batch, &self.points, &mut self.log_g, rng)?;
        let (log_f, log_g) = (Operand::Many(&self.log_f), Operand::Many(&self.log_g));
        vector::map_pair(&mut self.log_ratios, log_f, log_g, |f, g| {
            if f == f64::NEG_INFINITY { f } else { f - g }
        });
        Ok(())
    }

    fn worst_proposal(&self) -> Result<Peak> {
        let i = highest(&self.log_ratios);
        let point: Vec<_> = row(&self.points, self.log_ratios.len(), i).collect();
        if self.log_ratios[i] == f64::INFINITY {
            let message = "`proposal` drew {point}, where its own density is zero and the target's \
                           is not. Check that its draws and its density belong together.";
            return Err(Error::new("proposal", message).with("point", &point));
        }
        Ok(Peak { point, log_ratio: self.log_ratios[i] })
    }

    /// Gives up if nothing has been accepted for long and the `best` log ratio seen holds no
    /// promise.
    fn check_hope(&self, best: f64, log_m: f64, proposals: u64, watch: &Watch) -> Result<()> {
        let count = proposals as f64;
        let waited =
            proposals > PATIENCE.1 || (count > 1e3 && watch.started.elapsed() > PATIENCE.0);
        let promising = best - log_m + ln(count) > 0.0 && proposals < 10 * PATIENCE.1;
        if !waited || promising {
            return Ok(());
        }
        let error = if best == f64::NEG_INFINITY {
            let advice = "If the density is too small for a double, give its log as `log_target`.";
            let message = format!(
                "The target is zero at all of {{proposals}} proposals. Choose a proposal that \
                 lands where the target is positive. {}",
                if self.log_scale { "" } else { advice }
            );
            Error::new("zero_target", message.trim_end())
        } else {
            let message = "None of {proposals} proposals was accepted, and the best had a chance \
                           of {chance}. Choose a proposal that is closer to the target; if you \
                           gave the bound, it may be far too high.";
            Error::new("no_acceptance", message).with("chance", &[exp(best - log_m)])
        };
        Err(error.with("proposals", &[count]))
    }
}
