//! Jobs that expose a function itself.

use buffon_core::function::evaluate_rows;
use buffon_core::{Error, Result};
use extendr_api::prelude::{Robj, list};

use super::Entry;
use crate::args::Args;
use crate::job::Job;

pub const JOBS: &[(&str, Entry)] = &[("evaluate", evaluate), ("gradient", gradient)];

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
