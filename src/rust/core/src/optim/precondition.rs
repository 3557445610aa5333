//! The scales of a Langevin step, learnt from the gradients that the chain meets.
//!
//! Under the posterior, the mean of `g g'` is the mean curvature plus the variance that batches add
//! to the gradient `g`. In coordinates where it is the identity both are at most 1, so one step size
//! is stable, and has a small bias, for any model and any batch size.

use crate::Result;
use crate::error::try_filled;
use crate::math::linalg::{cholesky, solve_upper, solve_upper_transposed};
use crate::mcmc::Archive;

pub(super) struct Preconditioner {
    size: usize,
    dense: bool,
    /// The running mean of `g g'`, and its Cholesky factor `U`: the upper triangle or the diagonal.
    products: Vec<f64>,
    factor: Vec<f64>,
    scratch: Vec<f64>,
}

impl Preconditioner {
    pub fn new(size: usize, dense: bool) -> Result<Self> {
        let blank = || try_filled(0.0, if dense { size * size } else { size });
        Ok(Self { size, dense, products: blank()?, factor: blank()?, scratch: blank()? })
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

    /// Gives `gradient` the share `weight` of the running mean, and unless `joint`, only of its
    /// diagonal.
    pub fn learn(&mut self, gradient: &[f64], weight: f64, joint: bool) {
        for (j, &slope) in gradient.iter().enumerate() {
            let (end, len) = (self.diagonal(j) + 1, if self.dense && joint { j + 1 } else { 1 });
            for (product, other) in
                self.products[end - len..end].iter_mut().zip(&gradient[j + 1 - len..])
            {
                *product += weight * (slope * other - *product);
            }
        }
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
        archive.numbers(&mut self.products);
        archive.numbers(&mut self.factor);
    }
}
