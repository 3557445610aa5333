//! Simulation studies.

use buffon_core::Result;
use buffon_core::function::evaluate_rows;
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
    // A worker of a cluster runs a part of the study, which starts at a later trial.
    let first = args.optional("first", Args::count)?.unwrap_or(0);
    let failures = repeat(&*trial, first..first + n, &mut values, job.key, job.runner)?.0;
    let (messages, counts): (Vec<_>, Vec<_>) =
        failures.into_iter().map(|(message, count)| (message, count as f64)).unzip();
    Ok(list!(values = values, messages = messages, counts = counts).into())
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
