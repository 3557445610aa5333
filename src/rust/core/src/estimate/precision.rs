//! Running until a standard error is small enough.

use super::Method;

#[derive(Clone, Copy, Debug)]
pub struct Precision {
    /// The standard error wanted.
    pub goal: f64,
    /// Whether that is a fraction of the estimate.
    pub relative: bool,
    /// The most points to use.
    pub max_n: usize,
}

/// No stage multiplies the points by more than this, since a small run's variance is a rough guide.
const MAX_GROWTH: f64 = 16.0;

impl Precision {
    /// The factor by which the variance is too large after `n` points, if the true value is `doubt`
    /// standard errors further from zero than the estimate.
    fn excess(&self, (estimate, se): (f64, f64), n: f64, doubt: f64) -> f64 {
        let unseen = (estimate == 0.0 && se == 0.0) || !se.is_finite();
        let ratio = match (self.relative, unseen) {
            // Nothing has been seen yet: allow for an event that the next point would hit.
            (true, true) => 1.0 / (1.0 + doubt).sqrt(),
            (false, true) => 1.0 / n,
            (true, false) => se / (estimate.abs() + doubt * se),
            (false, false) => se,
        } / self.goal;
        ratio * ratio
    }

    /// Whether every pair of an estimate and its standard error is good enough.
    pub(super) fn is_met(&self, results: &[(f64, f64)], n: usize) -> bool {
        results.iter().all(|&result| self.excess(result, n as f64, 0.0) <= 1.0)
    }

    /// The points to have after the next stage, or `None` if the goal is out of reach.
    pub(super) fn next_size(
        &self,
        results: &[(f64, f64)],
        n: usize,
        method: Method,
    ) -> Option<usize> {
        let n = n as f64;
        let worst = |doubt| results.iter().map(|&r| self.excess(r, n, doubt)).fold(1.0, f64::max);
        // A point set's variance can fall as fast as n^-3, and a new stage starts it afresh.
        let (growth, at_best) = if method.is_replicated() {
            (worst(0.0).sqrt().max(2.0), libm::cbrt(worst(3.0)))
        } else {
            (1.02 * worst(0.0), 0.5 * worst(3.0))
        };
        let max_n = self.max_n as f64;
        let size = libm::ceil(n * growth.min(MAX_GROWTH)).min(max_n);
        (n < max_n && n * at_best <= max_n).then_some(size as usize)
    }
}
