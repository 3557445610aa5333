//! Summaries of an iteration by chain by variable array. Each job gives a few numbers a variable.

use buffon_core::Result;
use buffon_core::stats::chain::{self, Draws, Summariser, for_each_variable};
use extendr_api::prelude::{Robj, list};

use crate::args::Args;
use crate::job::Job;

fn shape(args: &Args) -> Result<[usize; 2]> {
    Ok([args.count("iterations")?, args.count("chains")?])
}

fn describe<const N: usize>(
    job: &Job,
    args: &Args,
    each: impl Fn(Draws) -> Result<[f64; N]> + Sync,
) -> Result<Robj> {
    let shape = shape(args)?;
    Ok(list!(values = for_each_variable(args.numbers("draws")?, shape, job.runner, each)?).into())
}

pub fn mcse(job: &Job, args: &Args) -> Result<Robj> {
    let runner = job.runner;
    describe(job, args, |draws| chain::mean_and_error(draws, runner).map(|[.., error]| [error]))
}

pub fn screen(job: &Job, args: &Args) -> Result<Robj> {
    let runner = job.runner;
    describe(job, args, |draws| chain::screen(draws, runner))
}

pub fn summary(job: &Job, args: &Args) -> Result<Robj> {
    let runner = job.runner;
    let summariser = Summariser::new(shape(args)?, runner)?;
    describe(job, args, |draws| summariser.summarise(draws, runner))
}
