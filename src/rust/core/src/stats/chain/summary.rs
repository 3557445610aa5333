//! The full summary of one variable. One sort serves the quantiles and both sets of ranks.

use super::{Draws, Halves, mean_and_error};
use crate::Result;
use crate::error::try_filled;
use crate::math::special::{Tail, normal_quantile};
use crate::run::Runner;

/// A draw, and its place among the half chains. The middle draw of an odd chain has none.
type Entry = (f64, usize);

const NOWHERE: usize = usize::MAX;

/// Summarises variables that all have the same number of draws.
pub struct Summariser {
    /// The normal score of each whole rank.
    scores: Vec<f64>,
}

/// Blom's normal score for `rank`, counted from 0, among `count` values.
fn score(rank: f64, count: usize) -> f64 {
    normal_quantile((rank + 0.625) / (count as f64 + 0.25), Tail::LOWER)
}

impl Summariser {
    pub fn new([len, chains]: [usize; 2], runner: &Runner) -> Result<Self> {
        let count = (len / 2 * 2).saturating_mul(chains);
        let mut scores = try_filled(0.0, count)?;
        for rank in 0..count / 2 {
            scores[rank] = score(rank as f64, count);
            scores[count - 1 - rank] = -scores[rank];
            if rank % 65_536 == 0 {
                runner.check()?;
            }
        }
        Ok(Self { scores })
    }

    /// The mean, median, standard deviation, 2.5% and 97.5% points, standard error of the mean,
    /// bulk and tail effective sizes, and R-hat.
    pub fn summarise(&self, draws: Draws, runner: &Runner) -> Result<[f64; 9]> {
        if draws.values.iter().any(|x| x.is_nan()) {
            return Ok([f64::NAN; 9]);
        }
        let [mean, sd, error] = mean_and_error(draws, runner)?;
        let mut sorted = entries(draws)?;
        sort(&mut sorted, runner)?;
        let [low, q5, median, q95, high] =
            [0.025, 0.05, 0.5, 0.95, 0.975].map(|p| quantile(&sorted, p));

        let below = |q| Halves::of(draws, |x| f64::from(x <= q))?.effective_size(runner);
        let tail =
            if sd.is_finite() { either(f64::min, below(q5)?, below(q95)?) } else { f64::NAN };
        sorted.retain(|entry| entry.1 != NOWHERE);
        let bulk = self.normalise(&sorted, draws.len / 2)?;
        let (bulk, rhat) = (bulk.effective_size(runner)?, bulk.rhat());
        let folded = self.normalise(&fold(&sorted, median)?, draws.len / 2)?.rhat();
        let rhat = if median.is_finite() { either(f64::max, rhat, folded) } else { f64::NAN };
        Ok([mean, median, sd, low, high, error, bulk, tail, rhat])
    }

    /// The half chains with each draw replaced by the normal score of its rank. Ties share one.
    fn normalise(&self, sorted: &[Entry], len: usize) -> Result<Halves> {
        let (mut scores, mut first) = (try_filled(0.0, sorted.len())?, 0);
        for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
            let middle = first + ties.len() / 2;
            let shared = match ties.len() % 2 {
                1 => self.scores[middle],
                _ => score(middle as f64 - 0.5, sorted.len()),
            };
            ties.iter().for_each(|entry| scores[entry.1] = shared);
            first += ties.len();
        }
        Ok(Halves::new(scores, len))
    }
}

/// `pick(a, b)`, or `NaN` if either is.
fn either(pick: fn(f64, f64) -> f64, a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) }
}

fn entries(draws: Draws) -> Result<Vec<Entry>> {
    let mut entries = try_filled((0.0, NOWHERE), draws.values.len())?;
    let halved = draws.halves().flatten().zip(0..);
    let odd = draws.values.chunks_exact(draws.len).filter(|_| draws.len % 2 == 1);
    let all = halved.chain(odd.map(|chain| (&chain[draws.len / 2], NOWHERE)));
    entries.iter_mut().zip(all).for_each(|(entry, (&x, place))| *entry = (x, place));
    Ok(entries)
}

/// Sorts in pieces, so that an interrupt need not wait for a long sort.
fn sort(entries: &mut [Entry], runner: &Runner) -> Result<()> {
    runner.check()?;
    if entries.len() <= 1 << 19 {
        entries.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        return Ok(());
    }
    let middle = entries.len() / 2;
    let (low, _, high) = entries.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
    sort(low, runner)?;
    sort(high, runner)
}

/// R's default quantile, type 7.
fn quantile(sorted: &[Entry], p: f64) -> f64 {
    let index = 1.0 + (sorted.len() - 1) as f64 * p;
    let (low, high) = (sorted[index as usize - 1].0, sorted[index.ceil() as usize - 1].0);
    if low == high { low } else { (1.0 - index.fract()) * low + index.fract() * high }
}

/// The distances from `centre`, in order: a merge of the draws on either side of it.
fn fold(sorted: &[Entry], centre: f64) -> Result<Vec<Entry>> {
    let distance = |i: usize| (sorted[i].0 - centre).abs();
    let mut folded = try_filled((0.0, NOWHERE), sorted.len())?;
    let (mut low, mut high) = (0, sorted.len().saturating_sub(1));
    for entry in folded.iter_mut().rev() {
        let from_low = distance(low) > distance(high) || low == high;
        let farthest = if from_low { low } else { high };
        *entry = (distance(farthest), sorted[farthest].1);
        low += usize::from(from_low);
        high -= usize::from(!from_low);
    }
    Ok(folded)
}
