//! Linear congruential generators, and the battery that tests uniforms.

use buffon_core::rng::teaching::Lcg;
use buffon_core::rng::teaching::battery::{self, ChiSquare};
use buffon_core::{Error, Result};
use extendr_api::prelude::{Robj, list};

use crate::args::Args;
use crate::job::Job;

/// The entry `name`, written in decimal or after "0x" in hexadecimal, and from `least` to `most`.
fn constant(args: &Args, name: &str, least: u128, most: u128) -> Result<u128> {
    let text = args.text(name)?;
    let parsed =
        text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u128::from_str_radix(hex, 16));
    parsed.ok().filter(|value| (least..=most).contains(value)).ok_or_else(|| {
        let range = if name == "m" { "2^64".to_owned() } else { format!("m - 1 = {most}") };
        let message =
            format!("`{name}` must be a whole number from {least} to {range}, not {text}.");
        Error::new("argument", message)
    })
}

/// The generator and its seed.
fn generator(args: &Args) -> Result<(Lcg, u128)> {
    let m = constant(args, "m", 2, 1 << 64)?;
    let below_m = |name| constant(args, name, 0, m - 1);
    let lcg = Lcg::new(below_m("a")?, below_m("c")?, m);
    Ok((lcg.ok_or_else(|| Error::malformed("the generator's constants"))?, below_m("seed")?))
}

pub fn lcg(job: &Job, args: &Args) -> Result<Robj> {
    let (lcg, mut state) = generator(args)?;
    let mut values = job.output(args.count("n")?, 1)?;
    job.runner.expect(values.len());
    for block in values.chunks_mut(1 << 16) {
        state = lcg.fill(state, block);
        job.runner.advance(block.len());
        job.runner.check()?;
    }
    Ok(list!(values = values).into())
}

pub fn lcg_period(_: &Job, args: &Args) -> Result<Robj> {
    let (lcg, seed) = generator(args)?;
    let period = lcg.period(seed);
    Ok(list!(period = period as f64, digits = period.to_string()).into())
}

pub fn battery(job: &Job, args: &Args) -> Result<Robj> {
    let (u, lags) = (args.numbers("u")?, args.count("lags")?);
    if u.len() < 1000.max(2 * lags) {
        return Err(Error::malformed("there are too few numbers to test"));
    }
    let pack = |test: ChiSquare| {
        job.runner.check().map(|()| vec![test.statistic, test.cells as f64, test.count as f64])
    };
    let correlation = |(): &mut (), _, lag| Ok(battery::autocorrelation(u, lag));
    let (repeats, expected) = battery::birthday_spacings(u);
    Ok(list!(
        frequency = pack(battery::serial(u, 1, (u.len() / 100).max(20)))?,
        pairs = pack(battery::serial(u, 2, 1))?,
        triples = pack(battery::serial(u, 3, 1))?,
        runs = battery::runs(u),
        gaps = pack(battery::gaps(u))?,
        correlations = job.runner.map(1..lags + 1, || Ok(()), correlation)?,
        birthday = vec![repeats as f64, expected],
        counts = battery::cell_counts(u, 1, 20).into_iter().map(f64::from).collect::<Vec<_>>()
    )
    .into())
}
