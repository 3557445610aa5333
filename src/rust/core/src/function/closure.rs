//! A Rust closure as a [`Function`].

use super::{Evaluator, Function, point_by_point};
use crate::Result;
use crate::rng::Stream;
use crate::run::Runner;

/// Wraps `f(point, out, rng)`, which handles one point.
pub struct Closure<F> {
    inputs: usize,
    outputs: usize,
    f: F,
}

impl<F: Fn(&[f64], &mut [f64], &mut Stream) -> Result<()> + Sync> Closure<F> {
    pub fn new(inputs: usize, outputs: usize, f: F) -> Self {
        Self { inputs, outputs, f }
    }
}

impl<F: Fn(&[f64], &mut [f64], &mut Stream) -> Result<()> + Sync> Function for Closure<F> {
    fn inputs(&self) -> usize {
        self.inputs
    }

    fn outputs(&self) -> usize {
        self.outputs
    }

    fn evaluator<'a>(&'a self, _: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        Ok(Box::new(Caller { f: &self.f, scratch: Vec::new() }))
    }
}

struct Caller<'a, F> {
    f: &'a F,
    scratch: Vec<f64>,
}

impl<F: Fn(&[f64], &mut [f64], &mut Stream) -> Result<()>> Evaluator for Caller<'_, F> {
    fn eval(&mut self, n: usize, points: &[f64], out: &mut [f64], rng: &mut Stream) -> Result<()> {
        point_by_point(n, points, out, &mut self.scratch, |point, out| (self.f)(point, out, rng))
    }
}
