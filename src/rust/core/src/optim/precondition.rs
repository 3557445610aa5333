//! The scales of a Langevin step, learnt from the gradients that the chain meets.
//!
//! Under the posterior, the gradient's covariance is the mean curvature plus the variance that
//! batches add. In coordinates where it is the identity both are at most 1, so one step size is
//! stable, and has a small bias, for any model and any batch size.

use crate::Result;
use crate::error::try_filled;
use crate::math::linalg::{cholesky, solve_upper, solve_upper_transposed};
use crate::mcmc::Archive;

pub(super) struct Preconditioner {
    size: usize,
    dense: bool,
    /// The running mean of the gradient. Taking it off keeps steps long on the way to the mode.
    mean: Vec<f64>,
    /// The running covariance, and its Cholesky factor: the upper triangle or the diagonal.
    products: Vec<f64>,
    factor: Vec<f64>,
    scratch: Vec<f64>,
}

impl Preconditioner {
    pub fn new(size: usize, dense: bool) -> Result<Self> {
        let blank = || try_filled(0.0, if dense { size * size } else { size });
        let mean = vec![0.0; size];
        Ok(Self { size, dense, mean, products: blank()?, factor: blank()?, scratch: blank()? })
    }

    fn diagonal(&self, j: usize) -> usize {
        if self.dense { j * self.size + j } else { j }
    }

    /// The step size. A diagonal leaves curvatures of up to `size` where parameters are correlated.
    pub fn step_size(&self) -> f64 {
        if self.dense { 0.1 } else { 1.0 / self.size.max(10) as f64 }
    }

    pub fn start(&mut self, mean_squares: impl Iterator<Item = f64>) {
        for (j, square) in mean_squares.enumerate() {
            let at = self.diagonal(j);
            (self.products[at], self.factor[at]) = (square, square.sqrt());
        }
    }

    /// Gives `gradient` the share `weight` of the covariance, and unless `joint`, only of its
    /// diagonal.
    pub fn learn(&mut self, gradient: &[f64], weight: f64, joint: bool) {
        for j in 0..self.size {
            let (end, first) = (self.diagonal(j), if self.dense && joint { 0 } else { j });
            for i in first..=j {
                let product = (gradient[i] - self.mean[i]) * (gradient[j] - self.mean[j]);
                self.products[end + i - j] += weight * (product - self.products[end + i - j]);
            }
        }
        self.mean.iter_mut().zip(gradient).for_each(|(mean, g)| *mean += weight * (g - *mean));
        self.scratch.copy_from_slice(&self.products);
        if !self.dense {
            self.factor.iter_mut().zip(&self.products).for_each(|(u, square)| *u = square.sqrt());
        } else if cholesky(&mut self.scratch, self.size) {
            std::mem::swap(&mut self.factor, &mut self.scratch);
        }
    }

    /// Takes a gradient into the even coordinates.
    pub fn whiten(&self, gradient: &mut [f64]) {
        if self.dense {
            solve_upper_transposed(&self.factor, gradient)
        } else {
            self.colour(gradient)
        }
    }

    /// Takes a step out of the even coordinates.
    pub fn colour(&self, step: &mut [f64]) {
        if self.dense {
            solve_upper(&self.factor, step);
        } else {
            step.iter_mut().zip(&self.factor).for_each(|(x, u)| *x /= u);
        }
    }

    pub fn state(&mut self, archive: &mut Archive) {
        archive.numbers(&mut self.mean);
        archive.numbers(&mut self.products);
        archive.numbers(&mut self.factor);
    }
}
