//! The loop over points: draw a block, evaluate it, add it to the sums, forget it.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::integrand::Terms;
use super::{Integrand, Method, Plan, Tally};
use crate::Result;
use crate::function::batch_size;
use crate::run::{Runner, blocks};
use crate::stats::independent::{Covariances, Top};

/// Tallies each of `groups` on some thread, and merges them into `total` in order. After each,
/// `seen` gets the group's own tally and the total so far. Tails keep `keep` values, as in `total`.
pub fn tally_groups(
    integrand: &Integrand,
    plan: &Plan,
    groups: Range<usize>,
    keep: usize,
    total: &mut Tally,
    runner: &Runner,
    mut seen: impl FnMut(&Tally, &Tally) + Send,
) -> Result<()> {
    let roles = integrand.roles;
    // A group may skip what is already too small for the total's tails. How much it skips depends
    // on timing, but what the total keeps does not.
    let floors: Vec<_> = total.tails.iter().map(|t| AtomicU64::new(t.floor().to_bits())).collect();
    let init =
        || Ok((integrand.terms(runner)?, Covariances::new(roles.columns(), roles.partners())));
    let work = |(terms, block): &mut (Terms, Covariances), _, group| {
        let mut tally = Tally::new(roles, keep);
        for (tail, floor) in tally.tails.iter_mut().zip(&floors) {
            *tail = Top::new(keep, f64::from_bits(floor.load(Relaxed)));
        }
        tally_group(integrand, plan, group, terms, block, &mut tally, runner)?;
        Ok(tally)
    };
    runner.fold(groups, init, work, |tally| {
        total.merge(&tally);
        for (tail, floor) in total.tails.iter().zip(&floors) {
            floor.store(tail.floor().to_bits(), Relaxed);
        }
        seen(&tally, total);
        Ok(ControlFlow::Continue(()))
    })
}

fn tally_group(
    integrand: &Integrand,
    plan: &Plan,
    group: usize,
    terms: &mut Terms,
    block: &mut Covariances,
    tally: &mut Tally,
    runner: &Runner,
) -> Result<()> {
    let (rows, mut rng) = (plan.rows(group), plan.stream(group));
    // An even size keeps antithetic pairs together.
    let batch = batch_size(integrand.width()).next_multiple_of(2);
    for run in blocks(rows.len(), batch) {
        let (start, len) = (rows.start + run.start, run.len());
        terms.uniforms.resize(len * integrand.source.uniforms(), 0.0);
        plan.fill(group, run, &mut terms.uniforms, &mut rng);
        let values = terms.block(start, len, &mut rng)?;
        block.set(values);
        tally.points.merge(block);
        for (column, tails) in values.chunks_exact(len).zip(tally.tails.chunks_exact_mut(2)) {
            tails[0].extend(column, 1.0);
            tails[1].extend(column, -1.0);
        }
        if plan.method == Method::Antithetic {
            block.set(pair_means(values, len));
            tally.units.merge(block);
        }
        runner.check()?;
        if plan.method.is_replicated() {
            runner.advance(len);
        }
    }
    if plan.method.is_replicated() {
        block.set(&tally.points.columns.iter().map(|column| column.mean).collect::<Vec<_>>());
        tally.units.merge(block);
    } else {
        runner.advance(rows.len());
    }
    Ok(())
}

/// Averages the two halves of each column of `len` rows, in place.
fn pair_means(values: &mut [f64], len: usize) -> &[f64] {
    let (half, columns) = (len / 2, values.len() / len);
    for j in 0..columns {
        let (first, second) = values[j * len..][..len].split_at_mut(half);
        first.iter_mut().zip(second).for_each(|(a, b)| *a = 0.5 * (*a + *b));
        values.copy_within(j * len..j * len + half, j * half);
    }
    &values[..columns * half]
}
