//! Truncation of a distribution known only by its quantile function.

use super::not_a_quantile;
use crate::function::Evaluator;
use crate::rng::Key;
use crate::{Error, Result};

/// The range of probabilities that the increasing function `quantile` maps into `bounds`.
pub fn probability_range(quantile: &mut dyn Evaluator, bounds: [f64; 2]) -> Result<[f64; 2]> {
    if bounds.iter().all(|bound| bound.is_infinite()) {
        return Ok([0.0, 1.0]);
    }
    let mut at = |u: f64| match quantile.value(&[u], &mut Key(0).stream(0))? {
        x if x.is_nan() => Err(not_a_quantile(u, x)),
        x => Ok(x),
    };
    // A form such as -log(u) falls, and draws the same distribution.
    let falls = at(0.001)? > at(0.999)?;
    let mut range = [0.0, 1.0];
    for (side, bound) in bounds.into_iter().enumerate().filter(|(_, bound)| bound.is_finite()) {
        // Bisects on the bits of u, which are ordered as u is, to be exact in the lower tail too.
        let (mut low, mut high) = (0, 1f64.to_bits());
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            let x = at(f64::from_bits(middle))?;
            let before = if side == 0 { x < bound } else { x <= bound };
            if before != falls { low = middle } else { high = middle }
        }
        let end = side ^ usize::from(falls);
        range[end] = f64::from_bits(if end == 0 { high } else { low });
    }
    check_mass(range[1] - range[0], range[1])?;
    Ok(range)
}

/// Refuses a `mass` that is lost in the rounding of probabilities as large as `level`.
pub(super) fn check_mass(mass: f64, level: f64) -> Result<()> {
    if mass > 1e-6 * level && mass > 1e-290 {
        return Ok(());
    }
    let message = "The probability between `lower` and `upper` is {mass}, too little to invert \
                   accurately. If the bounds are right, give the log density as `log_target`.";
    Err(Error::new("zero_target", message).with("mass", &[mass.max(0.0)]))
}
