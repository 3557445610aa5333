//! Groups that another process tallies. Requests and replies are plain numbers.

use std::ops::Range;

use super::{Integrand, Method, Plan, Tally, tally_groups};
use crate::rng::Key;
use crate::run::Runner;
use crate::{Error, Result};

/// Answers a request with what [`tally_share`] gives for some of its first groups, or with nothing
/// if the work has been cut short.
pub type Elsewhere<'a> = &'a dyn Fn(&[f64]) -> Result<Vec<f64>>;

/// Some groups of the `stage` that adds `n` points and keeps `keep` values from each tail.
pub(super) struct Share {
    pub groups: Range<usize>,
    pub stage: u64,
    pub n: usize,
    pub keep: usize,
}

impl Share {
    /// Merges the groups' tallies into `total` in order, and shows `seen` the total after each.
    /// False if they did not all arrive.
    pub fn gather(
        mut self,
        integrand: &Integrand,
        elsewhere: Elsewhere,
        total: &mut Tally,
        mut seen: impl FnMut(&Tally),
    ) -> Result<bool> {
        while !self.groups.is_empty() {
            let counts =
                [self.groups.start, self.groups.end, self.stage as usize, self.n, self.keep];
            let reply = elsewhere(&[&counts.map(|x| x as f64), &integrand.scales[..]].concat())?;
            if reply.is_empty() {
                return Ok(false);
            }
            let mut rest = &reply[..];
            while let Some((&len, tallies)) = rest.split_first() {
                let parts = tallies.split_at_checked(len as usize);
                let (tally, later) =
                    parts.ok_or_else(|| Error::malformed("a reply is cut short"))?;
                total.merge(&Tally::from_numbers(integrand.roles, self.keep, tally)?);
                seen(total);
                self.groups.start += 1;
                rest = later;
            }
        }
        Ok(true)
    }
}

/// The tallies that `request` asks for, each after its length. A request holds the first group, the
/// end, the stage, the stage's points, the values kept from a tail and the columns' scales.
pub fn tally_share(
    integrand: &mut Integrand,
    method: Method,
    request: &[f64],
    key: Key,
    runner: &Runner,
) -> Result<Vec<f64>> {
    let invalid = || Error::malformed("the request for groups is not valid");
    let (counts, scales) = request.split_first_chunk::<5>().ok_or_else(invalid)?;
    let [first, end, stage, n, keep] = counts.map(|x| x as usize);
    let plan = Plan::new(method, n, integrand.source.uniforms(), key.child(stage as u64))?;
    if end > plan.groups || scales.len() != integrand.scales.len() {
        return Err(invalid());
    }
    integrand.scales.copy_from_slice(scales);
    let (mut total, mut reply) = (Tally::new(integrand.roles, keep), Vec::new());
    tally_groups(integrand, &plan, first..end, keep, &mut total, runner, |group, _| {
        let numbers = group.to_numbers();
        reply.push(numbers.len() as f64);
        reply.extend(numbers);
    })?;
    Ok(reply)
}
