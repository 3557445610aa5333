//! Adaptive tempering (Jasra, Stephens, Doucet and Tsagaris 2011): the targets are the prior times
//! the likelihood to a power, which rises from 0 to 1 as fast as the weights allow.

use super::Population;
use super::moves::Factor;
use crate::error::try_filled;
use crate::math::vector::{self, Operand};
use crate::math::{exp, ln};
use crate::run::Runner;
use crate::stats::independent::{effective_size, largest, normalize_log_weights};
use crate::{Error, Result};

const MOST_STAGES: usize = 2000;

/// Carries `population`, whose score is the log likelihood, to the posterior. Each stage keeps the
/// effective share `threshold` of the particles, and then moves each about `moves` times.
pub fn temper(
    population: &mut Population,
    threshold: f64,
    moves: f64,
    runner: &Runner,
) -> Result<()> {
    if largest(population.scores()) == f64::NEG_INFINITY {
        let message = "`log_lik` gives zero likelihood at all {count} draws from the prior. Check \
                       that the prior covers values that could have given the data, or raise `n`.";
        let count = population.scores().len() as f64;
        return Err(Error::new("zero_density", message).with("count", &[count]));
    }
    let best_rate = 0.234 + 0.206 / population.size() as f64;
    let mut power = 0.0;
    while power < 1.0 {
        let rise = next_rise(population.scores(), 1.0 - power, threshold, runner)?;
        if population.stages.len() == MOST_STAGES {
            let message = "After {stages} stages the likelihood's power has only reached {power}. \
                           Check that the likelihood is bounded, or use a narrower prior or a \
                           lower `threshold`.";
            let error = Error::new("tempering", message).with("stages", &[MOST_STAGES as f64]);
            return Err(error.with("power", &[power]));
        }
        power = if rise == 1.0 - power { 1.0 } else { power + rise };
        population.select(|log_lik| rise * log_lik)?;
        let factor = Factor { log_of: |log_lik| power * log_lik, most: f64::INFINITY };
        population.rejuvenate(power, &factor, moves, (20.0 * moves) as usize, Some(best_rate))?;
    }
    Ok(())
}

/// The rise in power, up to `most`, that leaves an effective share `threshold` of the particles
/// that have any likelihood. It is found by bisection on the log scale.
fn next_rise(log_liks: &[f64], most: f64, threshold: f64, runner: &Runner) -> Result<f64> {
    let wanted = threshold * log_liks.iter().filter(|l| l.is_finite()).count() as f64;
    let mut weights = try_filled(0.0, log_liks.len())?;
    let mut is_gentle = |rise: f64| {
        vector::map(&mut weights, Operand::Many(log_liks), move |log_lik| rise * log_lik);
        normalize_log_weights(&mut weights);
        runner.check().map(|()| effective_size(&weights) >= wanted)
    };
    if is_gentle(most)? {
        return Ok(most);
    }
    let (mut low, mut high) = (-700.0, ln(most));
    while high - low > 0.01 {
        let middle = 0.5 * (low + high);
        *(if is_gentle(exp(middle))? { &mut low } else { &mut high }) = middle;
    }
    Ok(exp(low))
}
