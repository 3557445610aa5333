//! Jobs that make, describe or use importance weights.

use buffon_core::error::try_filled;
use buffon_core::estimate::importance::{self, Sampler, Weights};
use buffon_core::stats::independent::{
    Resampling, normalize_log_weights, weighted_counts, weighted_quantiles,
};
use buffon_core::{Error, Result};
use extendr_api::prelude::{Robj, list};

use crate::args::Args;
use crate::job::Job;

pub fn importance(job: &Job, args: &Args) -> Result<Robj> {
    let (n, draw) = (args.count("n")?, job.function(args, "draw", Some(0), None)?);
    let density = |name| job.function(args, name, Some(draw.outputs()), Some(1));
    let (log_proposal, log_target) = (density("log_proposal")?, density("log_target")?);
    let sampler = Sampler { draw: &*draw, log_proposal: &*log_proposal, log_target: &*log_target };
    let (mut draws, mut log_weights) = (job.output(n, draw.outputs())?, job.output(n, 1)?);
    sampler.sample(&mut draws, &mut log_weights, job.key, job.runner)?;
    Ok(list!(draws = draws, log_weights = log_weights).into())
}

/// The diagnostics of `log_weights`, and if `smooth` is set the smoothed weights too.
pub fn describe(job: &Job, args: &Args) -> Result<Robj> {
    let log_weights = args.numbers("log_weights")?;
    let raw = Weights::of(log_weights, job.runner)?;
    let (ess, smoothed) = if args.flag("smooth")? {
        let mut smoothed = job.output(log_weights.len(), 1)?;
        smoothed.copy_from_slice(log_weights);
        raw.smooth(&mut smoothed);
        (Weights::of(&smoothed, job.runner)?.effective_size(), smoothed.into())
    } else {
        (raw.effective_size(), Robj::from(()))
    };
    let log_mean_se = raw.moments.standard_error() / raw.moments.mean;
    Ok(list!(
        ess = ess,
        pareto_k = raw.pareto_k(),
        log_mean = raw.log_mean(),
        log_mean_se = log_mean_se,
        smoothed = smoothed
    )
    .into())
}

/// The entry `log_weights` as weights that sum to one, and the entry `draws` that they go with.
fn weighted_draws(args: &Args) -> Result<(&[f64], Vec<f64>)> {
    let (draws, log_weights) = (args.numbers("draws")?, args.numbers("log_weights")?);
    if log_weights.is_empty() || draws.len() % log_weights.len() != 0 {
        return Err(Error::malformed("the weights do not fit the draws"));
    }
    let mut weights = try_filled(0.0, log_weights.len())?;
    weights.copy_from_slice(log_weights);
    normalize_log_weights(&mut weights);
    Ok((draws, weights))
}

/// The quantiles of each column of `draws` in turn.
pub fn quantiles(job: &Job, args: &Args) -> Result<Robj> {
    let ((draws, weights), probs) = (weighted_draws(args)?, args.numbers("probs")?);
    let work = |(): &mut (), _, column| weighted_quantiles(column, &weights, probs);
    let quantiles = job.runner.map(draws.chunks(weights.len()), || Ok(()), work)?;
    Ok(list!(quantiles = quantiles.concat()).into())
}

/// The share of the weight between each two `breaks`.
pub fn histogram(_: &Job, args: &Args) -> Result<Robj> {
    let (draws, weights) = weighted_draws(args)?;
    Ok(list!(shares = weighted_counts(draws, &weights, args.numbers("breaks")?)).into())
}

/// The rows chosen, counted from one.
pub fn resample(job: &Job, args: &Args) -> Result<Robj> {
    let scheme = Resampling::from_name(args.text("scheme")?);
    let scheme = scheme.ok_or_else(|| Error::malformed("the scheme is unknown"))?;
    let (log_weights, n) = (args.numbers("log_weights")?, args.count("n")?);
    let mut rows = job.output(n, 1)?;
    let chosen = importance::resample(log_weights, n, scheme, job.key, job.runner)?;
    rows.iter_mut().zip(chosen).for_each(|(row, index)| *row = (index + 1) as f64);
    Ok(list!(rows = rows).into())
}
