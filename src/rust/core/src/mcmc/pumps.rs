//! The Gibbs sampler for the pump failures (Gelfand and Smith 1990).
//!
//! `failures[i]` is Poisson with mean `lambda[i] * time[i]`, `lambda[i]` is Gamma(alpha, rate beta)
//! and `beta` is Gamma(gamma, rate delta).

use super::{Archive, Iteration, Kernel, Report};
use crate::dist::StandardGamma;
use crate::rng::Stream;
use crate::{Error, Result};

/// Each conditional is a gamma whose shape never changes, so it is a fixed gamma over a rate.
pub struct PumpsModel {
    pumps: Vec<(StandardGamma, f64)>,
    beta: StandardGamma,
    delta: f64,
}

impl PumpsModel {
    pub fn new(failures: &[f64], time: &[f64], [alpha, gamma, delta]: [f64; 3]) -> Result<Self> {
        let with_shape = |shape: f64| {
            let valid = shape > 0.0 && shape.is_finite();
            valid
                .then(|| StandardGamma::new(shape))
                .ok_or_else(|| Error::malformed("a shape is not positive"))
        };
        let pump = |(failures, &time)| Ok((with_shape(alpha + failures)?, time));
        let pumps = failures.iter().zip(time).map(pump).collect::<Result<Vec<_>>>()?;
        Ok(Self { beta: with_shape(gamma + pumps.len() as f64 * alpha)?, pumps, delta })
    }

    pub fn variables(&self) -> usize {
        self.pumps.len() + 1
    }
}

pub struct Pumps<'a> {
    model: &'a PumpsModel,
    lambda: Vec<f64>,
    beta: f64,
}

impl<'a> Pumps<'a> {
    pub fn new(model: &'a PumpsModel) -> Self {
        Self { model, lambda: vec![0.0; model.pumps.len()], beta: 0.0 }
    }
}

impl Kernel for Pumps<'_> {
    /// `start` holds the rates. `beta` needs no start, because it is drawn first.
    fn init(&mut self, start: &[f64], _: &mut Stream) -> Result<()> {
        self.lambda.iter_mut().zip(start).for_each(|(lambda, &x)| *lambda = x);
        Ok(())
    }

    #[inline]
    fn step(&mut self, _: Iteration, rng: &mut Stream) -> Result<()> {
        let model = self.model;
        self.beta = model.beta.draw(rng) / (model.delta + self.lambda.iter().sum::<f64>());
        for (lambda, (gamma, time)) in self.lambda.iter_mut().zip(&model.pumps) {
            *lambda = gamma.draw(rng) / (self.beta + time);
        }
        Ok(())
    }

    fn record(&mut self, draw: &mut [f64]) {
        draw[..self.lambda.len()].copy_from_slice(&self.lambda);
        draw[self.lambda.len()] = self.beta;
    }

    fn state(&mut self, archive: &mut Archive) {
        archive.numbers(&mut self.lambda);
    }

    fn report(&self) -> Report {
        vec![("accept_rate", vec![1.0])]
    }
}
