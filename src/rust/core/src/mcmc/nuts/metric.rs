//! The metric: a linear map under which the target looks as much like a standard normal as it can.
//!
//! Momenta live in the standard coordinates, so kinetic energy and U-turns are plain dot products.

use crate::Result;
use crate::error::try_filled;
use crate::math::linalg::cholesky;
use crate::math::vector::{add_scaled, dot};
use crate::mcmc::Archive;
use crate::mcmc::scatter::Scatter;

/// The most variables for which [`MetricKind::Auto`] considers a dense metric.
const LARGEST_AUTO_DENSE: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MetricKind {
    Diagonal,
    Dense,
    /// Dense if the variables are few and strongly correlated.
    Auto,
}

pub(super) struct Metric {
    kind: MetricKind,
    size: usize,
    /// A scale for each variable, or the upper triangular `U` such that `U'U` is the covariance.
    root: Vec<f64>,
    points: Scatter,
    gradients: Scatter,
}

impl Metric {
    pub fn new(size: usize, kind: MetricKind) -> Result<Self> {
        let too_large = kind == MetricKind::Auto && size > LARGEST_AUTO_DENSE;
        let kind = if too_large { MetricKind::Diagonal } else { kind };
        let points = Scatter::new(size, kind != MetricKind::Diagonal)?;
        Ok(Self {
            kind,
            size,
            root: vec![1.0; size],
            points,
            gradients: Scatter::new(size, false)?,
        })
    }

    pub fn is_dense(&self) -> bool {
        self.root.len() > self.size
    }

    /// Moves `free` for a time `step` with `momentum`.
    #[inline]
    pub fn drift(&self, free: &mut [f64], step: f64, momentum: &[f64]) {
        if self.is_dense() {
            for (j, (x, column)) in
                free.iter_mut().zip(self.root.chunks_exact(self.size)).enumerate()
            {
                *x += step * dot(&column[..=j], momentum);
            }
        } else {
            for ((x, scale), p) in free.iter_mut().zip(&self.root).zip(momentum) {
                *x += step * scale * p;
            }
        }
    }

    /// Sets `force` to `gradient` in the standard coordinates.
    #[inline]
    pub fn standardise(&self, gradient: &[f64], force: &mut [f64]) {
        if self.is_dense() {
            for (j, column) in self.root.chunks_exact(self.size).enumerate() {
                force[j] = 0.0;
                add_scaled(&mut force[..=j], gradient[j], column);
            }
        } else {
            for ((force, scale), slope) in force.iter_mut().zip(&self.root).zip(gradient) {
                *force = scale * slope;
            }
        }
    }

    pub fn observe(&mut self, free: &[f64], gradient: &[f64]) {
        self.points.add(free);
        self.gradients.add(gradient);
    }

    /// How many points the current window holds.
    pub fn observed(&self) -> usize {
        self.points.count()
    }

    /// Fits the metric to the window, and starts a new one.
    pub fn refit(&mut self) -> Result<()> {
        // A normal's gradient has variance 1 / (the variance of a variable given the others).
        let variances: Vec<_> = (0..self.size)
            .map(|j| {
                let marginal = self.points.covariance(j, j);
                let conditional = 1.0 / self.gradients.covariance(j, j);
                (marginal, if conditional.is_finite() { conditional } else { marginal })
            })
            .collect();
        let usable = |&(a, b): &(f64, f64)| (a.sqrt() * b.sqrt()).is_normal();
        // A short early window can show a correlation that is not there.
        let mild = |(marginal, conditional): &(f64, f64)| *marginal < 1.5 * conditional;
        if self.kind == MetricKind::Auto && self.is_dense() && variances.iter().all(mild) {
            self.root = vec![1.0; self.size];
        }
        if let Some(root) = self.dense_root(&variances)? {
            self.root = root;
        } else if !self.is_dense() {
            // For independent normals this geometric mean is exact after any two points, so scales
            // that differ by many orders of magnitude are found at once.
            for (scale, pair) in
                self.root.iter_mut().zip(&variances).filter(|(_, pair)| usable(pair))
            {
                *scale = (pair.0.sqrt() * pair.1.sqrt()).sqrt();
            }
        }
        self.points.clear();
        self.gradients.clear();
        Ok(())
    }

    /// The root of the window's covariance, if it is wanted and there are points enough for it.
    fn dense_root(&self, variances: &[(f64, f64)]) -> Result<Option<Vec<f64>>> {
        let (size, count) = (self.size, self.observed());
        let correlated =
            variances.iter().any(|(marginal, conditional)| *marginal > 3.0 * conditional);
        let wanted = match self.kind {
            MetricKind::Diagonal => false,
            MetricKind::Dense => count >= 2 * size + 20,
            MetricKind::Auto => count >= 4 * size + 20 && (correlated || self.is_dense()),
        };
        if !wanted || size == 1 {
            return Ok(None);
        }
        // Shrinking towards the conditional variances leaves even a thin ridge thin.
        let share = count as f64 / (count + 3 + size / 2) as f64;
        let mut root = try_filled(0.0, size * size)?;
        for (j, (marginal, conditional)) in variances.iter().enumerate() {
            (0..=j).for_each(|i| root[j * size + i] = share * self.points.covariance(i, j));
            root[j * size + j] += (1.0 - share) * conditional.min(*marginal);
        }
        Ok((cholesky(&mut root, size) && root.iter().all(|x| x.is_finite())).then_some(root))
    }

    pub fn state(&mut self, archive: &mut Archive) {
        archive.growing(&mut self.root);
        self.points.state(archive);
        self.gradients.state(archive);
    }
}
