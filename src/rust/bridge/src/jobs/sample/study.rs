//! Simulation studies.

use buffon_core::Result;
use buffon_core::function::{Evaluator, Function, evaluate_rows};
use buffon_core::rng::{Key, Stream};
use buffon_core::run::{Runner, row_blocks};
use buffon_core::sample::t_interval::TInterval;
use buffon_core::sample::trials::repeat;
use extendr_api::prelude::{Robj, list};

use crate::args::Args;
use crate::job::Job;

/// Gives no `values` for a program that was swapped for a callback: only R can catch its errors.
pub fn trials(job: &Job, args: &Args) -> Result<Robj> {
    if args.list("trial")?.text("kind")? == "callback" {
        return Ok(list!(values = Robj::from(())).into());
    }
    let (n, trial) = (args.count("n")?, job.function(args, "trial", Some(0), None)?);
    let mut values = job.output(n, trial.outputs())?;
    let failures = match args.optional("first", Args::count)? {
        None => repeat(&*trial, n, &mut values, job.key, job.runner)?.0,
        Some(first) => repeat_from(first, &*trial, n, &mut values, job)?,
    };
    let (messages, counts): (Vec<_>, Vec<_>) =
        failures.into_iter().map(|(message, count)| (message, count as f64)).unzip();
    Ok(list!(values = values, messages = messages, counts = counts).into())
}

/// The `n` trials numbered from `first`, which are one worker's part of a study. A message may be
/// listed more than once.
fn repeat_from(
    first: usize,
    trial: &dyn Function,
    n: usize,
    out: &mut [f64],
    job: &Job,
) -> Result<Vec<(String, u64)>> {
    let (key, runner) = (job.key, job.runner);
    let block = n.div_ceil(8 * runner.threads()).clamp(1, 1 << 12);
    let work = |(): &mut (), index: usize, mut columns: Vec<&mut [f64]>| {
        let (rows, mut values) = (columns[0].len(), columns.concat());
        let numbered = Numbered { trial, key, next: first + index * block };
        // One thread takes the trials in order, which is how `Numbered` knows their numbers.
        let poll = |_| runner.check().is_ok();
        let failures = repeat(&numbered, rows, &mut values, key, &Runner::with_host(1, &poll))?;
        columns.iter_mut().zip(values.chunks(rows)).for_each(|(to, from)| to.copy_from_slice(from));
        Ok(failures.0)
    };
    Ok(runner.map(row_blocks(out, n, block), || Ok(()), work)?.concat())
}

/// A trial, or its evaluator, that takes the streams of `key` one after another from `next`.
struct Numbered<T> {
    trial: T,
    key: Key,
    next: usize,
}

impl Function for Numbered<&dyn Function> {
    fn inputs(&self) -> usize {
        self.trial.inputs()
    }

    fn outputs(&self) -> usize {
        self.trial.outputs()
    }

    fn evaluator<'a>(&'a self, runner: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        let trial = self.trial.evaluator(runner)?;
        Ok(Box::new(Numbered { trial, key: self.key, next: self.next }))
    }
}

impl Evaluator for Numbered<Box<dyn Evaluator + '_>> {
    fn eval(&mut self, n: usize, points: &[f64], out: &mut [f64], _: &mut Stream) -> Result<()> {
        self.next += 1;
        self.trial.eval(n, points, out, &mut self.key.stream(self.next - 1))
    }
}

pub fn t_intervals(job: &Job, args: &Args) -> Result<Robj> {
    let (n, draw) = (args.count("n")?, job.function(args, "draw", Some(0), Some(1))?);
    let interval = TInterval {
        draw: &*draw,
        size: args.count("size")?,
        critical: args.number("critical")?,
        truth: args.number("truth")?,
    };
    let mut values = job.output(n, 2)?;
    evaluate_rows(&interval, n, &[], &mut values, job.key, job.runner)?;
    Ok(list!(values = values).into())
}
