//! What the R tests cannot reach: reflection, and the Langevin kernel started from exact draws.

use super::*;
use crate::Result;
use crate::function::Closure;
use crate::mcmc::{Iteration, Kernel};
use crate::rng::{Key, Stream};
use crate::run::Runner;
use crate::stats::independent::Moments;

#[test]
fn reflection_folds_at_each_bound() -> Result<()> {
    let region = Region::new(&[0.0, 1.0], &[2.0, f64::INFINITY])?;
    assert_eq!(
        [-0.5, 0.5, 2.5, 4.5, -8.5].map(|x| region.reflect(0, x)),
        [0.5, 0.5, 1.5, 0.5, 0.5]
    );
    assert_eq!([-9.0, 7.0].map(|x| region.reflect(1, x)), [11.0, 7.0]);
    Ok(())
}

/// The mean of four unit normals has the posterior N(1, 1/4) under a flat prior. Langevin steps are
/// not exact, but their bias at this step size is a third of the error here.
#[test]
fn langevin_steps_leave_exact_draws_nearly_exact() -> Result<()> {
    let function = |inputs, f: fn(&[f64]) -> f64| {
        Closure::new(inputs, 1, move |x: &[f64], out: &mut [f64], _: &mut Stream| {
            out[0] = f(x);
            Ok(())
        })
    };
    let log_lik = function(2, |x| -0.5 * (x[0] - x[1]) * (x[0] - x[1]));
    let (flat, small) = (function(1, |_| 0.0), function(1, |_| 0.005));
    let model = LangevinModel {
        log_lik: RowFunction::new(&log_lik, false, &[0.0, 0.5, 1.5, 2.0], 4)?,
        log_prior: &flat,
        batch: 2,
        step_sizes: Some(Sequence { function: &small, name: "step_size" }),
        dense: false,
    };
    let (runner, mut rng, mut ends) = (Runner::new(1), Key(1).stream(0), Moments::default());
    let mut kernel = Langevin::new(model, &runner)?;
    for _ in 0..4000 {
        let mut point = [1.0 + 0.5 * rng.normal()];
        kernel.init(&point, &mut rng)?;
        (0..100).try_for_each(|index| kernel.step(Iteration { index, burnin: 0 }, &mut rng))?;
        kernel.record(&mut point);
        ends.push(point[0]);
    }
    assert!((ends.mean - 1.0).abs() < 4.5 * ends.standard_error());
    assert!((ends.variance() / 0.25 - 1.0).abs() < 4.5 * (2.0 / ends.count).sqrt());
    Ok(())
}
