//! Adam (Kingma and Ba 2015): steps along the recent mean gradient, divided by its recent size.

use crate::math::cos;
use crate::mcmc::Archive;

/// The weights of the latest gradient in its running mean and in its running mean square. The
/// second is ten times the usual one, so that the huge gradients of a poor start are soon
/// forgotten.
const FORGETTING: [f64; 2] = [0.1, 0.01];
/// The default first step, as a share of a parameter's size.
pub(super) const FIRST_STEP: f64 = 0.05;

/// The share of the first step size that is left at step `t` of `steps`, counted from 1.
pub(super) fn decay(t: usize, steps: usize) -> f64 {
    (1.0 + cos(std::f64::consts::PI * (t - 1) as f64 / steps as f64)) / 2.0
}

pub(super) struct Adam {
    mean: Vec<f64>,
    pub mean_square: Vec<f64>,
    /// The total weight in each average so far.
    weights: [f64; 2],
}

impl Adam {
    pub fn new(size: usize) -> Self {
        Self { mean: vec![0.0; size], mean_square: vec![0.0; size], weights: [0.0; 2] }
    }

    /// Moves each parameter along `gradient` by up to about `step`. With `relative`, that is
    /// multiplied by the parameter's size if above 1, so that a large value is reached in few
    /// steps.
    pub fn step(&mut self, point: &mut [f64], gradient: &[f64], step: f64, relative: bool) {
        let [first, second] = [0, 1].map(|k| {
            self.weights[k] += FORGETTING[k] * (1.0 - self.weights[k]);
            FORGETTING[k] / self.weights[k]
        });
        let averages = self.mean.iter_mut().zip(&mut self.mean_square);
        for ((x, slope), (mean, square)) in point.iter_mut().zip(gradient).zip(averages) {
            *mean += first * (slope - *mean);
            *square += second * (slope * slope - *square);
            let scale = if relative { x.abs().max(1.0) } else { 1.0 };
            *x += step * scale * *mean / square.max(f64::MIN_POSITIVE).sqrt();
        }
    }

    pub fn state(&mut self, archive: &mut Archive) {
        archive.numbers(&mut self.mean);
        archive.numbers(&mut self.mean_square);
        archive.numbers(&mut self.weights);
    }
}
