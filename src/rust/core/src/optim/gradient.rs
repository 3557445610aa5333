//! Stochastic gradient ascent from central differences along random directions.
//!
//! Step `t` draws a unit vector `z`, measures `slope = (h(x + b z) - h(x - b z)) / (2 b)` and moves
//! to `x + a slope z`. The step size `a` and the spacing `b` both decrease with `t`.

use super::Sequence;
use super::climb::{Average, Climb};
use super::sequence::Terms;
use crate::math::vector::dot;
use crate::{Error, Result};

/// The first default step and spacing, as a share of the region's spread.
const FIRST_STEP: f64 = 0.1;
const FIRST_SPACING: f64 = 0.05;
/// A point that is this many reaches from the best has diverged.
const LOST: f64 = 1e6;
/// The weight of the latest slope in the running size of slopes.
const FORGETTING: f64 = 0.05;

/// The user's `a` and `b`. Given either, lengths are in the variables' own units; otherwise each
/// variable is measured by its spread.
#[derive(Clone, Copy, Default)]
pub struct Sequences<'a> {
    pub step_size: Option<Sequence<'a>>,
    pub spacing: Option<Sequence<'a>>,
}

pub(super) fn ascend(climb: &mut Climb, sequences: &Sequences) -> Result<Vec<f64>> {
    let mut step_sizes = Terms::of(sequences.step_size, climb.runner)?;
    let mut spacings = Terms::of(sequences.spacing, climb.runner)?;
    let own_units = step_sizes.is_some() || spacings.is_some();
    let (region, size, steps) =
        (climb.region, climb.region.size(), climb.left().saturating_sub(1) / 2);
    let (mut point, mut average) = (climb.best.clone(), Average::new(&climb.best));
    let (mut direction, mut probe) = (vec![0.0; size], vec![0.0; size]);
    let mut typical_slope = 0.0;
    for t in 1..=steps {
        direction.fill_with(|| climb.rng.normal());
        let length = dot(&direction, &direction).sqrt();
        for (j, z) in direction.iter_mut().enumerate() {
            *z *= if own_units { 1.0 } else { region.spread(j, climb.best[j]) } / length;
        }
        let unit = if own_units { region.spread(0, climb.best[0]) } else { 1.0 };
        let remaining = (1 + steps - t) as f64 / steps as f64;
        let spacing = match &mut spacings {
            Some(spacings) => spacings.at(t, &mut climb.rng)?,
            // A noisy difference needs a wide base (Kiefer and Wolfowitz 1952).
            None if climb.noisy => FIRST_SPACING * unit / libm::cbrt(t as f64).sqrt(),
            None => FIRST_SPACING * unit * remaining / (t as f64).sqrt(),
        };
        let mut side = |distance: f64| {
            for (j, probe) in probe.iter_mut().enumerate() {
                *probe = region.clamp(j, point[j] + distance * direction[j]);
            }
            climb.height(&probe)
        };
        let (ahead, behind) = (side(spacing)?, side(-spacing)?);
        climb.pass(&point, ahead / 2.0 + behind / 2.0);

        let slope = (ahead - behind) / (2.0 * spacing);
        let distance = if ahead == f64::NEG_INFINITY && behind == f64::NEG_INFINITY {
            point.copy_from_slice(&climb.best);
            continue;
        } else if !slope.is_finite() {
            // One side has no height: back away from it.
            spacing.copysign(ahead - behind)
        } else if let Some(step_sizes) = &mut step_sizes {
            step_sizes.at(t, &mut climb.rng)? * slope
        } else {
            // Dividing by the size of recent slopes frees the steps from the scale of the function.
            typical_slope += FORGETTING.max(1.0 / t as f64) * (slope.abs() - typical_slope);
            let step = FIRST_STEP * unit * remaining / (t as f64).sqrt();
            step * slope / typical_slope.max(f64::MIN_POSITIVE)
        };
        for (j, x) in point.iter_mut().enumerate() {
            *x = region.clamp(j, *x + distance * direction[j]);
        }
        if !point.iter().enumerate().all(|(j, x)| (x - climb.best[j]).abs() < LOST * climb.reach(j))
        {
            let message = "The steps grew without limit, to {point}. Use a smaller `step_size`, \
                           or give `lower` and `upper`.";
            return Err(Error::new("diverged", message).with("point", &point));
        }
        if 2 * t > steps {
            average.add(&point);
        }
    }
    if climb.left() > 0 {
        climb.height(&point)?;
    }
    Ok(if climb.noisy { average.point } else { climb.best.clone() })
}
