//! Rejection ABC (Pritchard, Seielstad, Perez-Lezaun and Feldman 1999).
//!
//! Simulations are numbered, and made in blocks whose streams depend on those numbers alone. Any
//! range of blocks therefore gives the same bits wherever it runs, and what is kept of the whole is
//! the first, or the nearest, of what is kept of the parts.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Comparison;
use crate::error::try_filled;
use crate::function::{Function, row};
use crate::memory::check_memory;
use crate::rng::Key;
use crate::run::Runner;
use crate::{Error, Result};

pub struct Rejection<'a> {
    pub prior: &'a dyn Function,
    pub comparison: &'a Comparison<'a>,
    pub key: Key,
    pub runner: &'a Runner<'a>,
    /// True if other ranges follow. Only whoever joins them can then tell when to give up.
    pub is_part: bool,
}

/// The simulations that were kept, in the order of their numbers.
pub struct Kept {
    /// One record after another: the point, the distance, the statistics, the simulation's number.
    pub records: Vec<f64>,
    /// The numbers in a record.
    pub width: usize,
    pub simulations: usize,
    /// The smallest distance among all simulations.
    pub nearest: f64,
}

impl Kept {
    pub fn count(&self) -> usize {
        self.records.len() / self.width
    }

    /// Drops all but the `n` records that are least in `column`, and returns the largest value
    /// left there. Among equals the earlier stay, which is a random choice.
    fn trim(&mut self, n: usize, column: usize) -> Result<f64> {
        let (width, mut order) = (self.width, try_filled((0.0, 0), self.count())?);
        let values = self.records.iter().skip(column).step_by(width);
        order.iter_mut().zip(values).enumerate().for_each(|(i, (slot, &x))| *slot = (x, i));
        let by_value = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let last = *order.select_nth_unstable_by(n - 1, by_value).1;
        let mut filled = 0;
        for i in 0..self.count() {
            if by_value(&(self.records[i * width + column], i), &last).is_le() {
                self.records.copy_within(i * width..(i + 1) * width, filled);
                filled += width;
            }
        }
        self.records.truncate(filled);
        Ok(last.0)
    }
}

impl Rejection<'_> {
    /// The simulations in a block. A range of simulations must start at a multiple of this.
    pub fn block(&self) -> usize {
        self.comparison.batch()
    }

    /// The first `n` of the simulations `numbers` that fall within `tolerance`. There are fewer if
    /// the range runs out, or as soon as it is clear that it will.
    pub fn within(&self, n: usize, tolerance: f64, numbers: Range<usize>) -> Result<Kept> {
        let budget = numbers.len() as f64;
        self.runner.expect(n);
        let mut reported = 0;
        let review = |kept: &mut Kept| {
            let found = kept.count().min(n);
            self.runner.advance(found - std::mem::replace(&mut reported, found));
            let most_rate =
                (found as f64 + 5.0 * (found as f64).sqrt() + 10.0) / kept.simulations as f64;
            Ok(found == n || !self.is_part && most_rate * budget < n as f64)
        };
        let mut kept = self.run(n, numbers.clone(), &|| tolerance.min(f64::MAX), review)?;
        if kept.count() >= n {
            kept.records.truncate(n * kept.width);
            kept.simulations = kept.records[n * kept.width - 1] as usize + 1 - numbers.start;
        }
        Ok(kept)
    }

    /// The `n` nearest of the simulations `numbers`, leaving out any at an infinite distance.
    pub fn nearest(&self, n: usize, numbers: Range<usize>) -> Result<Kept> {
        let distance = self.prior.outputs();
        // A thread may read this late. It then hands over records that the next trim drops.
        let cutoff = AtomicU64::new(f64::MAX.to_bits());
        self.runner.expect(numbers.len());
        let review = |kept: &mut Kept| {
            self.runner.advance(self.block());
            if kept.count() >= 2 * n {
                cutoff.store(kept.trim(n, distance)?.to_bits(), Relaxed);
            }
            Ok(!self.is_part && kept.count() == 0 && kept.simulations >= 100_000)
        };
        let mut kept =
            self.run(2 * n, numbers, &|| f64::from_bits(cutoff.load(Relaxed)), review)?;
        if kept.count() > n {
            kept.trim(n, distance)?;
        }
        Ok(kept)
    }

    /// Collects the simulations within `cutoff()`. `review` follows each block, returns true to
    /// stop, and must do so or trim once there are `room` records.
    fn run(
        &self,
        room: usize,
        numbers: Range<usize>,
        cutoff: &(dyn Fn() -> f64 + Sync),
        mut review: impl FnMut(&mut Kept) -> Result<bool> + Send,
    ) -> Result<Kept> {
        let (block, size, values) = (self.block(), self.prior.outputs(), self.comparison.outputs());
        if room == 0 || numbers.start % block != 0 {
            return Err(Error::malformed("the simulations do not start at a block"));
        }
        let width = size + values + 1;
        // The records, and their copies on the way to the result.
        check_memory(room, 3 * width)?;
        let mut records = try_filled(0.0, (room + block).saturating_mul(width))?;
        records.clear();
        let mut kept = Kept { records, width, simulations: 0, nearest: f64::INFINITY };

        let init = || {
            let table = vec![0.0; block * (size + values)];
            Ok((self.prior.evaluator(self.runner)?, self.comparison.evaluator(self.runner)?, table))
        };
        let merge = |part: Kept| {
            kept.records.extend(part.records);
            kept.simulations += part.simulations;
            kept.nearest = kept.nearest.min(part.nearest);
            Ok(if review(&mut kept)? { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let starts = numbers.clone().step_by(block);
        self.runner.fold(
            starts,
            init,
            |(prior, comparison, table), _, first| {
                let (len, mut rng) =
                    (block.min(numbers.end - first), self.key.stream(first / block));
                let table = &mut table[..len * (size + values)];
                let (points, results) = table.split_at_mut(len * size);
                prior.eval(len, &[], points, &mut rng)?;
                comparison.eval(len, points, results, &mut rng)?;
                let (cutoff, mut records, mut nearest) = (cutoff(), Vec::new(), f64::INFINITY);
                for (i, &distance) in table[len * size..][..len].iter().enumerate() {
                    nearest = nearest.min(distance);
                    if distance <= cutoff {
                        records.extend(row(table, len, i).chain([(first + i) as f64]));
                    }
                }
                Ok(Kept { records, width, simulations: len, nearest })
            },
            merge,
        )?;
        Ok(kept)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::function::Closure;
    use crate::rng::Stream;
    use crate::smc::abc::Distance;

    #[test]
    fn ranges_of_blocks_join_to_give_the_whole() {
        let prior = Closure::new(0, 1, |_: &[f64], out: &mut [f64], rng: &mut Stream| {
            out[0] = rng.normal();
            Ok(())
        });
        let simulate = Closure::new(1, 1, |at: &[f64], out: &mut [f64], rng: &mut Stream| {
            out[0] = (100.0 * (at[0] + rng.normal())).round();
            Ok(())
        });
        let distance = Distance::Scaled { observed: &[50.0], scales: &[1.0] };
        let comparison = Comparison::new(&simulate, None, distance).unwrap();
        let (one, many) = (Runner::new(1), Runner::new(7));
        let on = |runner| Rejection {
            prior: &prior,
            comparison: &comparison,
            key: Key(1),
            runner,
            is_part: false,
        };
        let cut = 7 * on(&one).block();

        let whole = on(&many).nearest(100, 0..10_000).unwrap();
        let mut joined = on(&one).nearest(100, 0..cut).unwrap();
        joined.records.extend(on(&one).nearest(100, cut..10_000).unwrap().records);
        let tolerance = joined.trim(100, 1).unwrap();
        assert_eq!(joined.records, whole.records);

        let all = on(&one).within(10_000, f64::INFINITY, 0..10_000).unwrap();
        let near = all.records.chunks(4).filter(|record| record[1] <= tolerance).take(100);
        let first = on(&many).within(100, tolerance, 0..1_000_000).unwrap();
        assert_eq!(first.records, near.flatten().copied().collect::<Vec<_>>());
    }
}
