//! Variable selection in a linear model with Zellner's g-prior.
//!
//! The coefficients and the variance integrate out, so the chain moves among models. A step redraws
//! each predictor's indicator, tries a few exchanges, and then draws the parameters given the
//! model.

use super::regression::{Fit, Regression};
use crate::dist::StandardGamma;
use crate::math::{ln, ln_1p};
use crate::mcmc::{Archive, Iteration, Kernel, Report, accepts};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// The most exchanges tried in a step.
const EXCHANGES: usize = 8;

#[derive(Clone, Copy)]
pub struct SelectionModel<'a> {
    pub data: Regression<'a>,
    pub g: f64,
    /// The log prior probability of one model of each size, from 0.
    pub log_prior: &'a [f64],
    /// The mean of each predictor and then of the response, and their root sums of squares about
    /// it.
    pub means: &'a [f64],
    pub spreads: &'a [f64],
}

/// A draw is the intercept, the coefficients, sigma, the model's size and its R squared.
pub struct Selection<'a> {
    model: SelectionModel<'a>,
    fit: Fit<'a>,
    included: Vec<bool>,
    /// On the scale of the correlations. The coefficients are in the order of the fit's members.
    coefficients: Vec<f64>,
    intercept: f64,
    sigma: f64,
    runner: &'a Runner<'a>,
}

impl<'a> Selection<'a> {
    pub fn new(model: SelectionModel<'a>, runner: &'a Runner) -> Result<Self> {
        let p = model.data.with_response.len();
        if [model.log_prior, model.means, model.spreads].iter().any(|each| each.len() != p + 1) {
            return Err(Error::malformed("the prior does not fit the predictors"));
        }
        let (fit, included, coefficients) = (Fit::new(model.data)?, vec![false; p], Vec::new());
        Ok(Self { model, fit, included, coefficients, intercept: 0.0, sigma: 0.0, runner })
    }

    /// The log posterior probability, up to a constant, of a model of this size and fit.
    fn log_posterior(&self, size: usize, r_squared: f64) -> f64 {
        let SelectionModel { data, g, log_prior, .. } = self.model;
        let misfit = (data.observations - 1) as f64 * ln_1p(g * (1.0 - r_squared).max(0.0));
        log_prior[size] - 0.5 * (size as f64 * ln_1p(g) + misfit)
    }

    /// Draws whether predictor `j` is in the model, given the others.
    fn redraw(&mut self, j: usize, rng: &mut Stream) {
        let (size, now) = (self.fit.members.len(), self.fit.r_squared());
        let position = self.fit.members.iter().position(|&member| member == j);
        let other = if let Some(position) = position {
            let loss = self.fit.loss(position);
            self.log_posterior(size - 1, now - loss)
        } else {
            let Some(gain) = self.fit.gain(j) else { return };
            self.log_posterior(size + 1, now + gain)
        };
        let u = rng.uniform();
        if ln(u / (1.0 - u)) < other - self.log_posterior(size, now) {
            match position {
                Some(position) => drop(self.fit.remove(position)),
                None => self.fit.add(j),
            }
        }
    }

    /// A Metropolis move that swaps a member for an outsider. It passes between two predictors that
    /// say the same, where single changes would have to go through a poor model.
    fn exchange(&mut self, rng: &mut Stream) {
        let (size, p, now) = (self.fit.members.len(), self.included.len(), self.fit.r_squared());
        if size == 0 || size == p {
            return;
        }
        let mut outsider = rng.below(p);
        while self.fit.members.contains(&outsider) {
            outsider = rng.below(p);
        }
        let member = self.fit.remove(rng.below(size));
        let swaps = self.fit.gain(outsider).is_some_and(|gain| {
            let proposed = self.log_posterior(size, self.fit.r_squared() + gain);
            accepts(proposed - self.log_posterior(size, now), rng)
        });
        self.fit.add(if swaps { outsider } else { member });
    }

    fn draw_parameters(&mut self, rng: &mut Stream) {
        let (n, g) = (self.model.data.observations as f64, self.model.g);
        let shrinkage = g / (1.0 + g);
        let unexplained = (1.0 + g * (1.0 - self.fit.r_squared())) / (1.0 + g);
        let chi_squared = 2.0 * StandardGamma::new((n - 1.0) / 2.0).draw(rng);
        self.sigma = (unexplained / chi_squared).sqrt();
        let spread = self.sigma * shrinkage.sqrt();
        self.coefficients.clear();
        self.coefficients.extend(self.fit.z.iter().map(|z| shrinkage * z + spread * rng.normal()));
        self.fit.solve(&mut self.coefficients);
        self.intercept = self.sigma / n.sqrt() * rng.normal();
    }
}

impl Kernel for Selection<'_> {
    /// `start` is 1 for each predictor in the first model, and 0 for the others.
    fn init(&mut self, start: &[f64], _: &mut Stream) -> Result<()> {
        self.included.iter_mut().zip(start).for_each(|(included, &x)| *included = x != 0.0);
        Ok(())
    }

    fn step(&mut self, _: Iteration, rng: &mut Stream) -> Result<()> {
        let p = self.included.len();
        // Fitting afresh keeps rounding errors from building up, and out of the saved state.
        self.fit.clear();
        for j in (0..p).filter(|&j| self.included[j]) {
            self.fit.add(j);
            if self.fit.members.len() % 64 == 0 {
                self.runner.check()?;
            }
        }
        for j in 0..p {
            self.redraw(j, rng);
            if j % 64 == 63 {
                self.runner.check()?;
            }
        }
        (0..self.fit.members.len().min(EXCHANGES)).for_each(|_| self.exchange(rng));
        self.included.fill(false);
        self.fit.members.iter().for_each(|&j| self.included[j] = true);
        self.draw_parameters(rng);
        Ok(())
    }

    fn record(&mut self, draw: &mut [f64]) {
        let (SelectionModel { means, spreads, .. }, p) = (self.model, self.included.len());
        draw.fill(0.0);
        draw[0] = means[p] + spreads[p] * self.intercept;
        for (&j, coefficient) in self.fit.members.iter().zip(&self.coefficients) {
            draw[1 + j] = coefficient * spreads[p] / spreads[j];
            draw[0] -= draw[1 + j] * means[j];
        }
        let size = self.fit.members.len() as f64;
        draw[1 + p..].copy_from_slice(&[spreads[p] * self.sigma, size, self.fit.r_squared()]);
    }

    fn state(&mut self, archive: &mut Archive) {
        archive.values(&mut self.included, |&included| included.into(), |x| Some(x != 0.0));
    }

    fn report(&self) -> Report {
        vec![("accept_rate", vec![1.0])]
    }
}
