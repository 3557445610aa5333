//! The sums that a run keeps in place of its points.

use super::Roles;
use crate::stats::independent::{Covariances, Moments, ParetoTail, Top, largest, tail_length};
use crate::{Error, Result};

/// A tail is fitted only if the variance rests on fewer values than this, in effect. With more, the
/// standard error is itself good to a few percent, whatever the shape of the tail.
const ENOUGH_FOR_VARIANCE: f64 = 50.0;

/// A summary of some groups of points. Tallies merged in the order of their groups give the same
/// bits wherever each was computed.
#[derive(Clone, Debug)]
pub struct Tally {
    /// The terms of single points.
    pub points: Covariances,
    /// The means of pairs or replicates; empty when points are independent.
    pub units: Covariances,
    /// The upper tail of each column, and then its lower tail negated.
    pub(super) tails: Vec<Top>,
}

/// What the most extreme terms of a column say about its standard error.
#[derive(Clone, Copy, Debug)]
pub struct Extremes {
    pub lowest: f64,
    pub highest: f64,
    /// If nearly all terms are one number, how many are not.
    pub exceptions: Option<usize>,
    /// The heavier tail, if a few terms dominate the variance.
    pub tail: Option<ParetoTail>,
}

impl Tally {
    /// An empty tally that keeps `keep` values from each tail.
    pub fn new(roles: Roles, keep: usize) -> Self {
        let sums = Covariances::new(roles.columns(), roles.partners());
        let tails = vec![Top::new(keep, f64::NEG_INFINITY); 2 * roles.columns()];
        Self { points: sums.clone(), units: sums, tails }
    }

    /// The sums over independent units.
    pub fn independent(&self) -> &Covariances {
        if self.units.count() > 0.0 { &self.units } else { &self.points }
    }

    pub fn merge(&mut self, other: &Self) {
        self.points.merge(&other.points);
        self.units.merge(&other.units);
        for (tail, added) in self.tails.iter_mut().zip(&other.tails) {
            tail.extend(added.candidates(), 1.0);
        }
    }

    /// The tally as plain numbers, for another process to merge.
    pub fn to_numbers(&self) -> Vec<f64> {
        let mut numbers = Vec::new();
        for sums in [&self.points, &self.units] {
            numbers.extend(sums.columns.iter().flat_map(|m| [m.count, m.mean, m.squares]));
            numbers.extend(&sums.products);
        }
        for tail in &self.tails {
            numbers.push(tail.candidates().len() as f64);
            numbers.extend(tail.candidates());
        }
        numbers
    }

    /// The inverse of [`Tally::to_numbers`].
    pub fn from_numbers(roles: Roles, keep: usize, mut numbers: &[f64]) -> Result<Self> {
        let mut take = |len: usize| {
            let parts = numbers.split_at_checked(len);
            let (taken, rest) = parts.ok_or_else(|| Error::malformed("a tally is cut short"))?;
            numbers = rest;
            Ok::<_, Error>(taken)
        };
        let mut tally = Self::new(roles, keep);
        for sums in [&mut tally.points, &mut tally.units] {
            for moments in &mut sums.columns {
                let saved = take(3)?;
                *moments = Moments { count: saved[0], mean: saved[1], squares: saved[2] };
            }
            sums.products = take(sums.products.len())?.to_vec();
        }
        for tail in &mut tally.tails {
            let len = take(1)?[0] as usize;
            tail.extend(take(len)?, 1.0);
        }
        Ok(tally)
    }

    /// The smallest and the largest term of `column`.
    pub fn range(&self, column: usize) -> (f64, f64) {
        let end = |side: usize| largest(self.tails[2 * column + side].candidates());
        (-end(1), end(0))
    }

    /// Whether both ends of the range of `column` occur more than once, as under a step function.
    pub(super) fn is_stepped(&self, column: usize) -> bool {
        self.tails[2 * column..][..2].iter().map(Top::candidates).all(|values| {
            let end = largest(values);
            values.iter().filter(|&&value| value == end).nth(1).is_some()
        })
    }

    pub fn extremes(&self, column: usize) -> Extremes {
        let moments = self.points.columns[column];
        let sides = [0, 1].map(|side| {
            let mut values = self.tails[2 * column + side].sorted();
            values.truncate(tail_length(moments.count) + 1);
            values
        });
        let [upper, lower] = sides.each_ref().map(|side| side.last().copied().unwrap_or(f64::NAN));
        let beyond = |side: &Vec<f64>| side.iter().filter(|&x| Some(x) != side.last()).count();
        let exceptions = (upper == -lower).then(|| sides.iter().map(beyond).sum());
        let heavy = sides.iter().zip([moments.mean, -moments.mean]).filter_map(|(side, mean)| {
            let share = |x: &f64| (x - mean) * (x - mean) / moments.squares;
            let concentration: f64 = side.iter().map(share).map(|share| share * share).sum();
            let suspect = concentration * ENOUGH_FOR_VARIANCE > 1.0 && !levels_off(side, mean);
            suspect.then(|| ParetoTail::fit(side)).flatten()
        });
        let (lowest, highest) = self.range(column);
        Extremes {
            lowest,
            highest,
            exceptions,
            tail: heavy.max_by(|a, b| a.shape.total_cmp(&b.shape)),
        }
    }
}

/// Whether the ten largest distinct values, measured from `mean`, are nearly alike. The flanks of a
/// narrow peak pass for a heavy tail, but its top is flat, as a heavy tail's is less than once in
/// 200.
fn levels_off(tail: &[f64], mean: f64) -> bool {
    let tenth = tail.chunk_by(|a, b| a == b).nth(9);
    tenth.is_some_and(|tenth| 1.5 * (tenth[0] - mean) > tail[0] - mean)
}
