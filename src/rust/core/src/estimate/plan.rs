//! Where the points of an estimate go, and how they are cut into groups.
//!
//! A standard error needs independent *units*. For plain sampling a unit is a point; for antithetic
//! sampling, a pair; and for a point set, a whole replicate of the set.

use std::ops::Range;

use crate::Result;
use crate::rng::quasi::{PointSet, Sobol};
use crate::rng::{Key, Stream};
use crate::stats::independent::tail_length;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Plain,
    Antithetic,
    Stratified,
    Latin,
    Sobol,
}

impl Method {
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "plain" => Some(Self::Plain),
            "antithetic" => Some(Self::Antithetic),
            "stratified" => Some(Self::Stratified),
            "latin" => Some(Self::Latin),
            "sobol" => Some(Self::Sobol),
            _ => None,
        }
    }

    /// Whether the units are replicates of a point set.
    pub fn is_replicated(self) -> bool {
        !matches!(self, Self::Plain | Self::Antithetic)
    }
}

/// Fewer replicates would save more variance. But a replicate's error often comes from a single
/// outer stratum and is skewed, and 95% intervals for a lognormal mean cover only 91% from 64.
const REPLICATES: usize = 128;

/// The most values kept from a tail, and from all tails together.
const TAIL_LIMITS: (usize, usize) = (1000, 100_000);

/// Nothing here depends on the threads, so neither does the estimate.
pub struct Plan {
    pub method: Method,
    /// The points in all, which may be a few more than were asked for.
    pub n: usize,
    pub groups: usize,
    /// The points in a group, unless it is a replicate.
    group_size: usize,
    set: Option<PointSet>,
    key: Key,
}

impl Plan {
    /// A plan for at least `n` points of `axes` uniforms each.
    pub fn new(method: Method, n: usize, axes: usize, key: Key) -> Result<Self> {
        let group_size = (n / 128).next_power_of_two().clamp(16, 1 << 16);
        let replicates = |most: usize| most.min(2 * n.isqrt()).min(n / 4).max(2);
        let (n, groups, set) = match method {
            Method::Plain => (n, n.div_ceil(group_size), None),
            Method::Antithetic => (n + n % 2, n.div_ceil(group_size), None),
            Method::Stratified => (n.max(2), replicates(REPLICATES), Some(PointSet::Stratified)),
            Method::Latin => (n.max(2), replicates(REPLICATES), Some(PointSet::Latin)),
            Method::Sobol => {
                // Only a power of two is balanced, so the number of replicates has to give.
                let size = 1 << (n / replicates(REPLICATES * 3 / 4)).max(1).ilog2();
                let groups = n.div_ceil(size).max(2);
                (groups * size, groups, Some(PointSet::Sobol(Sobol::new(axes, size)?)))
            }
        };
        Ok(Self { method, n, groups, group_size, set, key })
    }

    /// The numbers of the points in `group`.
    pub fn rows(&self, group: usize) -> Range<usize> {
        let start = |group: usize| match self.set {
            Some(_) => group * self.n / self.groups,
            None => self.n.min(group * self.group_size),
        };
        start(group)..start(group + 1)
    }

    pub(super) fn stream(&self, group: usize) -> Stream {
        self.key.child(0).stream(group)
    }

    /// Fills `uniforms`, a matrix by column, for the points `rows` of `group`, counted from its
    /// start. Antithetic partners are half the rows apart.
    pub(super) fn fill(
        &self,
        group: usize,
        rows: Range<usize>,
        uniforms: &mut [f64],
        rng: &mut Stream,
    ) {
        if self.method == Method::Antithetic {
            for column in uniforms.chunks_exact_mut(rows.len()) {
                let (first, second) = column.split_at_mut(rows.len() / 2);
                first.fill_with(|| rng.uniform());
                second.iter_mut().zip(first).for_each(|(partner, u)| *partner = 1.0 - *u);
            }
            return;
        }
        rng.fill_from_uniforms(uniforms, |u| u);
        if let Some(set) = &self.set {
            let key = self.key.child(1).child(group as u64);
            set.place(self.rows(group).len(), key, rows, uniforms);
        }
    }
}

/// How many values to keep from each tail of each of `columns`, in a run of up to `n` points.
pub(super) fn tail_capacity(n: usize, columns: usize) -> usize {
    1 + tail_length(n as f64).min(TAIL_LIMITS.0).min((TAIL_LIMITS.1 / columns).max(50))
}
