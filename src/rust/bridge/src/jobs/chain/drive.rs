//! Runs any kernel for `advance_sampler()` on the R side.

use buffon_core::mcmc::{Chain, Kernel, Plan, run_chains};
use buffon_core::{Error, Result};
use extendr_api::prelude::{Attributes, Conversions, List, Robj, Symbol, list};

use crate::args::Args;
use crate::host::{MainThread, Output};
use crate::job::Job;

/// Runs the chains that `args` describes, with kernels from `make` whose draws hold `variables`
/// numbers. The kernel's own settings are in `args.list("kernel")`.
pub fn drive<K: Kernel>(
    job: &Job,
    args: &Args,
    variables: usize,
    make: impl Fn() -> Result<K> + Sync,
) -> Result<Robj> {
    let mut plan = Plan {
        key: job.key,
        burnin: args.count("burnin")?,
        thin: args.count("thin")?.max(1),
        draws: args.count("draws")?,
        done: args.count("done")?,
        variables,
    };
    let mut chains = args.lists("chains")?.iter().map(read_chain).collect::<Result<Vec<_>>>()?;
    let mut draws = job.output(plan.draws, chains.len().saturating_mul(variables))?;
    if let Some(earlier) = args.optional("earlier", Args::numbers)? {
        let kept = plan.kept(plan.done).clamp(1, plan.draws.max(1));
        for (to, from) in draws.chunks_mut(plan.draws.max(1)).zip(earlier.chunks_exact(kept)) {
            to[..kept].copy_from_slice(from);
        }
    }

    // A callback keeps the job to one thread, and may draw from R's generator: each chain has its own.
    let (host, on_turn) = (job.host, MainThread::new(args.object("on_turn")?.clone()));
    let in_turns = job.runner.threads() == 1;
    let make = |i: usize, steps: usize| {
        if in_turns {
            host.call(&on_turn, &[i as f64 + 1.0, steps as f64], &mut [])?;
        }
        make()
    };
    let outcome = run_chains(make, &mut plan, &mut chains, &mut draws, job.runner);
    let value = pack(args, &plan, &chains, draws)?;
    if outcome.is_err() {
        // An error has no room for a value, so the work so far is left in an environment.
        let rescue = args.object("rescue")?.as_environment();
        rescue
            .ok_or_else(|| Error::malformed("no `rescue`"))?
            .set_local(Symbol::from_string("value"), &value);
    }
    outcome.map(|()| value)
}

fn pack(args: &Args, plan: &Plan, chains: &[Chain], draws: Output) -> Result<Robj> {
    // Set here, because R would copy the array to give it a shape.
    let mut draws = Robj::from(draws);
    let shape = [plan.draws, chains.len(), plan.variables].map(|extent| extent as i32);
    let dimnames = args.object("dimnames")?.clone();
    let shaped = draws.set_attrib("dim", shape).and_then(|x| x.set_attrib("dimnames", dimnames));
    shaped.map_err(|_| Error::malformed("the variables' names do not fit the draws"))?;
    let states = chains.iter().map(|chain| Robj::from(&chain.state[..]));
    let reports = chains.iter().map(|chain| {
        let pairs = chain.report.iter().map(|(name, values)| (*name, Robj::from(&values[..])));
        Robj::from(List::from_pairs(pairs.collect::<Vec<_>>()))
    });
    Ok(list!(
        draws = draws,
        done = plan.done as f64,
        states = List::from_values(states.collect::<Vec<_>>()),
        reports = List::from_values(reports.collect::<Vec<_>>()),
        // As it ran: `run_job()` may have swapped a program for a callback.
        kernel = args.object("kernel")?.clone()
    )
    .into())
}

fn read_chain(chain: &Args) -> Result<Chain> {
    let numbers = |name| Ok(chain.optional(name, Args::numbers)?.unwrap_or_default().to_vec());
    let (start, state) = (numbers("start")?, numbers("state")?);
    Ok(Chain { number: chain.count("number")?, start, state, report: Vec::new() })
}
