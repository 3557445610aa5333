//! Jobs that expose a function itself.

use buffon_core::function::{Function, evaluate_rows};
use buffon_core::program::Replay;
use buffon_core::{Error, Result};
use extendr_api::prelude::{Robj, list};

use super::Entry;
use crate::args::Args;
use crate::host::{Host, MainThread};
use crate::job::Job;
use crate::programs;

pub const JOBS: &[(&str, Entry)] =
    &[("evaluate", evaluate), ("gradient", gradient), ("replay", replay)];

/// `f` at each of the `n` rows of `points`; for a source of draws, `n` draws.
fn evaluate(job: &Job, args: &Args) -> Result<Robj> {
    let (f, n) = (job.function(args, "f", None, None)?, args.count("n")?);
    let points = args.numbers("points")?;
    if Some(points.len()) != n.checked_mul(f.inputs()) {
        return Err(Error::malformed("the points do not fit the function"));
    }
    let mut values = job.output(n, f.outputs())?;
    evaluate_rows(&*f, n, points, &mut values, job.key, job.runner)?;
    Ok(list!(values = values).into())
}

fn gradient(job: &Job, args: &Args) -> Result<Robj> {
    let point = args.numbers("point")?;
    let f = job.function(args, "f", Some(point.len()), Some(1))?;
    let mut gradient = job.output(point.len(), 1)?;
    let value = f.evaluator(job.runner)?.gradient(point, &mut gradient, &mut job.key.stream(0))?;
    Ok(list!(value = value, gradient = gradient).into())
}

/// A simulator's value at `point` when the R function `draw` makes its draws.
fn replay(job: &Job, args: &Args) -> Result<Robj> {
    let (program, point) = (programs::read(&args.list("program")?)?, args.numbers("point")?);
    let mut source =
        DrawsFromR { host: job.host, draw: MainThread::new(args.object("draw")?.clone()) };
    let mut values = job.output(program.outputs(), 1)?;
    program.replay(point, &mut values, &mut source, job.runner)?;
    Ok(list!(values = values).into())
}

struct DrawsFromR<'a> {
    host: &'a Host,
    draw: MainThread,
}

impl Replay for DrawsFromR<'_> {
    fn draw(&mut self, site: usize, operands: &[&[f64]], out: &mut [f64]) -> Result<()> {
        let mut message = vec![site as f64, operands.len() as f64];
        message.extend(operands.iter().map(|operand| operand.len() as f64));
        message.extend(operands.concat());
        let filled = self.host.call(&self.draw, &message, out)?;
        if filled { Ok(()) } else { Err(Error::malformed("a replay gave the wrong length")) }
    }
}
