//! Particle marginal Metropolis-Hastings (Andrieu, Doucet and Holenstein 2010) is a random walk on
//! this density: the prior times a filter's unbiased estimate of the likelihood.

use rand::Rng;

use super::{Filter, Model, Settings};
use crate::Result;
use crate::function::{Evaluator, Function, point_by_point};
use crate::rng::{Key, Stream};
use crate::run::Runner;

pub struct NoisyPosterior<'a> {
    pub log_prior: &'a dyn Function,
    pub model: &'a Model<'a>,
    pub settings: Settings,
}

impl Function for NoisyPosterior<'_> {
    fn inputs(&self) -> usize {
        self.model.parameters
    }

    fn outputs(&self) -> usize {
        1
    }

    fn evaluator<'a>(&'a self, runner: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        Ok(Box::new(Estimator {
            log_prior: self.log_prior.evaluator(runner)?,
            filter: Filter::new(self.model, self.settings, runner)?,
            scratch: Vec::new(),
        }))
    }
}

struct Estimator<'a> {
    log_prior: Box<dyn Evaluator + 'a>,
    filter: Filter<'a>,
    scratch: Vec<f64>,
}

impl Evaluator for Estimator<'_> {
    fn eval(&mut self, n: usize, points: &[f64], out: &mut [f64], rng: &mut Stream) -> Result<()> {
        point_by_point(n, points, out, &mut self.scratch, |parameters, out| {
            out[0] = self.log_prior.value(parameters, rng)?;
            // Outside the prior's support the model may make no sense.
            if out[0] > f64::NEG_INFINITY {
                out[0] += self.filter.log_likelihood(parameters, Key(rng.next_u64()))?;
            }
            Ok(())
        })
    }
}
