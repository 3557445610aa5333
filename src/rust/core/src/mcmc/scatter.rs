//! The running covariance of the points that a chain visits during one window of its burn-in.

use super::Archive;
use crate::Result;
use crate::error::try_filled;
use crate::math::vector::add_scaled;

/// Welford's recurrence, for the whole matrix or only its diagonal.
pub(super) struct Scatter {
    count: usize,
    mean: Vec<f64>,
    /// Sums of products of deviations: the upper triangle of a square, or one for each variable.
    products: Vec<f64>,
    deviation: Vec<f64>,
}

impl Scatter {
    pub fn new(size: usize, dense: bool) -> Result<Self> {
        let products = try_filled(0.0, if dense { size.saturating_mul(size) } else { size })?;
        Ok(Self { count: 0, mean: vec![0.0; size], products, deviation: vec![0.0; size] })
    }

    pub fn add(&mut self, point: &[f64]) {
        self.count += 1;
        let (size, share) = (point.len(), 1.0 / self.count as f64);
        for ((deviation, mean), x) in self.deviation.iter_mut().zip(&mut self.mean).zip(point) {
            *deviation = x - *mean;
            *mean += share * *deviation;
        }
        for (j, &deviation) in self.deviation.iter().enumerate() {
            let weighted = (1.0 - share) * deviation;
            if self.products.len() == size {
                self.products[j] += weighted * deviation;
            } else {
                add_scaled(&mut self.products[j * size..][..=j], weighted, &self.deviation);
            }
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// For `i <= j`. Only a dense scatter has entries off the diagonal.
    pub fn covariance(&self, i: usize, j: usize) -> f64 {
        let size = self.mean.len();
        let at = if self.products.len() == size { j } else { j * size + i };
        self.products[at] / (self.count as f64 - 1.0)
    }

    pub fn clear(&mut self) {
        self.count = 0;
        self.mean.fill(0.0);
        self.products.fill(0.0);
    }

    pub fn state(&mut self, archive: &mut Archive) {
        archive.count(&mut self.count);
        // An empty window, as after burn-in, takes no room in a saved result.
        if self.count > 0 {
            archive.numbers(&mut self.mean);
            archive.numbers(&mut self.products);
        }
    }
}
