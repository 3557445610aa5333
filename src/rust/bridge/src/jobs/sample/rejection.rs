//! Rejection sampling, under a bound that is given or found.

use buffon_core::math::{exp, ln};
use buffon_core::sample::bound::{Peak, Problem, Search};
use buffon_core::sample::rejection::{Outcome, Rejection, SLACK};
use buffon_core::{Error, Result};
use extendr_api::prelude::{Robj, list};

use super::{FEWEST_TO_PLOT, Unguarded, pack_curves};
use crate::args::Args;
use crate::host::Output;
use crate::job::Job;

pub fn sample(job: &Job, args: &Args) -> Result<Robj> {
    let (n, lower, upper) = (args.count("n")?, args.numbers("lower")?, args.numbers("upper")?);
    let size = lower.len();
    if n == 0 || size == 0 || upper.len() != size {
        return Err(Error::malformed("the sample has no size"));
    }
    let draw = job.function(args, "draw", Some(0), Some(size))?;
    let log_target = job.function(args, "log_target", Some(size), Some(1))?;
    let log_proposal = job.function(args, "log_proposal", Some(size), Some(1))?;
    let sampler = Rejection {
        log_target: &*log_target,
        draw: &*draw,
        log_proposal: &*log_proposal,
        log_scale: args.flag("log_scale")?,
    };
    let mut draws = job.output(n, size)?;
    let key = job.key.child(0);
    let given = match args.optional("log_M", Args::number)? {
        Some(log_m) => Some((log_m, sampler.sample(log_m, n, &mut draws, key, job.runner)?)),
        None => None,
    };
    match given {
        Some((log_m, Outcome::Filled(proposals))) if n < FEWEST_TO_PLOT => {
            return Ok(pack(draws, log_m, proposals, Robj::from(())));
        }
        _ => {}
    }

    let target = Unguarded::load(job, args, "log_target", size)?;
    let proposal = Unguarded::load(job, args, "log_proposal", size)?;
    let problem =
        Problem { target: target.raw(), proposal: proposal.raw(), draw: &*draw, lower, upper };
    let mut search = Search::new(&problem, job.key.child(1), job.runner)?;
    let (log_m, proposals) = match given {
        None => sampler.sample_with_search(&mut search, n, &mut draws, key, job.runner)?,
        Some((log_m, Outcome::Exceeded(seen))) => {
            return Err(too_low(&mut search, seen, log_m, args)?);
        }
        Some((log_m, Outcome::Filled(proposals))) => {
            // The draws may have missed where the bound fails. Only a known support can prove it.
            if !lower.iter().chain(upper).any(|edge| edge.is_nan()) {
                let seen = search.quick()?;
                if seen.log_ratio > log_m + SLACK {
                    return Err(too_low(&mut search, seen, log_m, args)?);
                }
            }
            (log_m, proposals)
        }
    };
    let log_mass = args.flag("normalized")?.then(|| log_m + ln(n as f64 / proposals as f64));
    let curves = if n < FEWEST_TO_PLOT { None } else { search.curves(&draws, log_m, log_mass)? };
    Ok(pack(draws, log_m, proposals, pack_curves(curves)))
}

fn pack(draws: Output, log_m: f64, proposals: u64, curves: Robj) -> Robj {
    list!(draws = draws, log_M = log_m, proposals = proposals as f64, curves = curves).into()
}

/// The error for a bound that `seen` exceeds, on the scale that the user gave it.
fn too_low(search: &mut Search, seen: Peak, log_m: f64, args: &Args) -> Result<Error> {
    let needed = search.thorough()?.or_higher(search.climb_from(seen.clone())?);
    let name = args.text("bound_name")?;
    let (what, scale): (_, fn(f64) -> f64) =
        if name == "M" { ("ratio", exp) } else { ("log ratio", |x| x) };
    let message = format!(
        "`{name}` = {{bound}} is too low: at {{point}} the {what} of target to proposal is \
         {{ratio}}, so the draws would be biased. It must be at least {{needed}}; leave it \
         out to have it found."
    );
    Ok(Error::new("bound", message)
        .with("bound", &[scale(log_m)])
        .with("point", &seen.point)
        .with("ratio", &[scale(seen.log_ratio)])
        .with("needed", &[scale(needed.log_ratio)]))
}
