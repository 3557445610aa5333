//! Repeats a trial, keeping every value and counting the failures.

use std::ops::Range;

use super::block_rows;
use crate::Result;
use crate::function::Function;
use crate::rng::Key;
use crate::run::{Runner, row_blocks};

/// How many different messages are told apart. Later ones are counted with the last.
const MOST_MESSAGES: usize = 10;

/// Each message with which trials stopped, and how many did, in order of first appearance.
#[derive(Default)]
pub struct Failures(pub Vec<(String, u64)>);

impl Failures {
    fn add(&mut self, message: &str, count: u64) {
        let message = if self.0.len() < MOST_MESSAGES || self.0.iter().any(|seen| seen.0 == message)
        {
            message
        } else {
            "other errors"
        };
        match self.0.iter_mut().find(|seen| seen.0 == message) {
            Some(seen) => seen.1 += count,
            None => self.0.push((message.to_owned(), count)),
        }
    }
}

/// Fills a row of `out` for each of the trials with these `numbers`, with `NaN` where it stopped.
///
/// Trial `i` has stream `i` to itself. So two settings with one key get common random numbers
/// however many each uses, and a failure spoils no other trial.
pub fn repeat(
    trial: &dyn Function,
    numbers: Range<usize>,
    out: &mut [f64],
    key: Key,
    runner: &Runner,
) -> Result<Failures> {
    let n = numbers.len();
    let block = block_rows(n, 4).min(1 << 12);
    runner.expect(n);
    let init = || Ok((trial.evaluator(runner)?, vec![0.0; trial.outputs()]));
    let blocks = runner.map(
        row_blocks(out, n, block),
        init,
        |(evaluator, values), index, mut columns| {
            let mut failures = Failures::default();
            for i in 0..columns[0].len() {
                match evaluator.eval(
                    1,
                    &[],
                    values,
                    &mut key.stream(numbers.start + index * block + i),
                ) {
                    Err(error) if error.cause() == "trap" => {
                        failures.add(error.message(), 1);
                        values.fill(f64::NAN);
                    }
                    outcome => outcome?,
                }
                columns.iter_mut().zip(&*values).for_each(|(column, value)| column[i] = *value);
                runner.check()?;
            }
            runner.advance(columns[0].len());
            Ok(failures)
        },
    )?;
    let mut all = Failures::default();
    blocks.iter().flat_map(|block| &block.0).for_each(|(message, count)| all.add(message, *count));
    Ok(all)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;
    use crate::function::Closure;
    use crate::rng::Stream;

    fn failing(cause: &'static str, out: &mut [f64]) -> Result<Failures> {
        let trial = Closure::new(0, 1, |_: &[f64], out: &mut [f64], rng: &mut Stream| {
            out[0] = rng.uniform();
            if out[0] < 0.25 { Err(Error::new(cause, "too small")) } else { Ok(()) }
        });
        repeat(&trial, 0..out.len(), out, Key(1), &Runner::new(2))
    }

    #[test]
    fn only_a_trap_counts_as_a_failed_trial() {
        let mut out = vec![0.0; 10_000];
        let failures = failing("trap", &mut out).unwrap();
        let lost = out.iter().filter(|value| value.is_nan()).count();
        assert_eq!(failures.0, [("too small".to_owned(), lost as u64)]);
        assert!((lost as f64 - 2500.0).abs() < 4.5 * 43.3);
        assert_eq!(failing("memory", &mut out).err().unwrap().cause(), "memory");
    }
}
