//! Jobs that make, describe or use importance weights.

use buffon_core::error::try_filled;
use buffon_core::estimate::importance::{self, Sampler, Weights};
use buffon_core::stats::independent::{
    Moments, Resampling, effective_size, normalize_log_weights, weighted_counts,
    weighted_mean_variance, weighted_quantiles,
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

/// The matrix `draws`, and weights for its `rows` that sum to one: equal if there are no
/// `log_weights`.
fn weighted_draws(args: &Args) -> Result<(&[f64], Vec<f64>)> {
    let (draws, rows) = (args.numbers("draws")?, args.count("rows")?);
    let log_weights = args.optional("log_weights", Args::numbers)?;
    check_rows(draws, rows, log_weights)?;
    let mut weights = try_filled(1.0 / rows as f64, rows)?;
    if let Some(log_weights) = log_weights {
        weights.copy_from_slice(log_weights);
        normalize_log_weights(&mut weights);
    }
    Ok((draws, weights))
}

pub fn check_rows(draws: &[f64], rows: usize, log_weights: Option<&[f64]>) -> Result<()> {
    if rows == 0 || draws.len() % rows != 0 || log_weights.is_some_and(|w| w.len() != rows) {
        return Err(Error::malformed("the weights do not fit the draws"));
    }
    Ok(())
}

/// The mean and standard deviation of each column of `draws`.
pub fn moments(_: &Job, args: &Args) -> Result<Robj> {
    let (mean, sd): (Vec<f64>, Vec<f64>) = if args.has("log_weights") {
        let (draws, weights) = weighted_draws(args)?;
        // With equal weights, this is the usual n / (n - 1).
        let correction = 1.0 / (1.0 - 1.0 / effective_size(&weights));
        let columns = draws.chunks(weights.len()).map(|x| weighted_mean_variance(x, &weights));
        columns.map(|(mean, variance)| (mean, (variance * correction).sqrt())).unzip()
    } else {
        let columns = args.numbers("draws")?.chunks(args.count("rows")?.max(1)).map(Moments::of);
        columns.map(|moments| (moments.mean, moments.variance().sqrt())).unzip()
    };
    Ok(list!(mean = mean, sd = sd).into())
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
