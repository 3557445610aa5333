//! Jobs that draw independent samples, run studies and show generators at work.

mod generators;
mod rejection;
mod study;
mod univariate;

use buffon_core::function::Function;
use buffon_core::sample::curves::Curves;
use buffon_core::sample::probe::RawDensity;
use buffon_core::{Error, Result};
use extendr_api::prelude::{Robj, list};

use super::Entry;
use crate::args::Args;
use crate::job::Job;

pub const JOBS: &[(&str, Entry)] = &[
    ("adaptive", univariate::adaptive),
    ("battery", generators::battery),
    ("invert_cdf", univariate::invert_cdf),
    ("invert_density", univariate::invert_density),
    ("invert_quantile", univariate::invert_quantile),
    ("lcg", generators::lcg),
    ("lcg_period", generators::lcg_period),
    ("rejection", rejection::sample),
    ("t_intervals", study::t_intervals),
    ("trials", study::trials),
];

/// A smaller sample gets no curves: it makes no histogram, and is often one of many in a loop.
const FEWEST_TO_PLOT: usize = 20;

/// The function inside a log density, for a search that must not be bound by its rules.
struct Unguarded<'a> {
    f: Box<dyn Function + 'a>,
    log_scale: bool,
}

impl<'a> Unguarded<'a> {
    fn load(job: &Job<'a>, args: &Args, name: &str, size: usize) -> Result<Self> {
        let spec = args.list(name)?;
        let (holder, name, log_scale) = match spec.text("kind")? {
            "log_density" => (&spec, "of", spec.flag("log_scale")?),
            _ => (args, name, true),
        };
        Ok(Self { f: job.function(holder, name, Some(size), Some(1))?, log_scale })
    }

    fn raw(&self) -> RawDensity<'_> {
        RawDensity { f: &*self.f, log_scale: self.log_scale }
    }
}

fn pack_curves(curves: Option<Curves>) -> Robj {
    match curves.filter(|curves| curves.x.len() > 1) {
        Some(Curves { x, target, envelope }) if envelope.is_empty() => {
            list!(x = x, target = target).into()
        }
        Some(Curves { x, target, envelope }) => {
            list!(x = x, target = target, envelope = envelope).into()
        }
        None => Robj::from(()),
    }
}

fn bounds(args: &Args) -> Result<[f64; 2]> {
    match [args.number("lower")?, args.number("upper")?] {
        [lower, upper] if lower < upper => Ok([lower, upper]),
        _ => Err(Error::malformed("the bounds are out of order")),
    }
}
