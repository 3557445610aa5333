//! Quantiles of a univariate mixture, which lie between those of its components.

use crate::function::{Evaluator, Function};
use crate::math::special::Tail;
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// Every function takes and gives one number, with probabilities stated as `tail`.
pub struct InverseMixture<'f> {
    cdf: Box<dyn Function + 'f>,
    quantiles: Vec<Box<dyn Function + 'f>>,
    tail: Tail,
    /// Whether the CDF may have steps.
    steps: bool,
}

impl<'f> InverseMixture<'f> {
    pub fn new(
        cdf: Box<dyn Function + 'f>,
        quantiles: Vec<Box<dyn Function + 'f>>,
        tail: Tail,
        steps: bool,
    ) -> Result<Self> {
        if !quantiles.iter().chain([&cdf]).all(|f| f.inputs() == 1 && f.outputs() == 1) {
            return Err(Error::malformed("a mixture with quantiles must be univariate"));
        }
        Ok(Self { cdf, quantiles, tail, steps })
    }
}

impl Function for InverseMixture<'_> {
    fn inputs(&self) -> usize {
        1
    }

    fn outputs(&self) -> usize {
        1
    }

    fn evaluator<'a>(&'a self, runner: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        let quantiles =
            self.quantiles.iter().map(|f| f.evaluator(runner)).collect::<Result<_>>()?;
        Ok(Box::new(Solver { of: self, cdf: self.cdf.evaluator(runner)?, quantiles, runner }))
    }
}

struct Solver<'a> {
    of: &'a InverseMixture<'a>,
    cdf: Box<dyn Evaluator + 'a>,
    quantiles: Vec<Box<dyn Evaluator + 'a>>,
    runner: &'a Runner<'a>,
}

/// The double with as many doubles between it and `low` as between it and `high`.
fn halfway(low: f64, high: f64) -> f64 {
    let flip = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let rank = |x: f64| i128::from(flip(x.to_bits() as i64));
    f64::from_bits(flip(((rank(low) + rank(high)) >> 1) as i64) as u64)
}

impl Solver<'_> {
    fn solve(&mut self, prob: f64, rng: &mut Stream) -> Result<f64> {
        let InverseMixture { tail, steps, .. } = *self.of;
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for quantile in &mut self.quantiles {
            let x = quantile.value(&[prob], rng)?;
            (low, high) = (low.min(x), high.max(x));
        }
        if low >= high || prob == tail.certain(true) || prob == tail.certain(false) {
            return Ok(if prob == tail.certain(true) { high } else { low });
        }
        // A probability that is the height of a step but for rounding must give that step.
        let slack = if steps { 2e-14 } else { 2.0 * f64::EPSILON } * prob.abs();
        let sign = if tail.lower { 1.0 } else { -1.0 };
        let mut miss = |x: f64| self.cdf.value(&[x], rng).map(|value| sign * (value - prob));
        let (mut under, mut over) = (miss(low)?, miss(high)?);
        if under >= -slack {
            return Ok(low);
        }
        // False position in its Illinois form, with a halving now and then to bound the steps.
        let mut rose_before = None;
        for step in 1.. {
            let secant = low + (high - low) * (under / (under - over));
            let trusted = secant > low && secant < high && step % if steps { 2 } else { 6 } != 0;
            let x = if trusted { secant } else { halfway(low, high) };
            if x <= low || x >= high {
                break;
            }
            let value = miss(x)?;
            if value.abs() <= slack && !steps {
                return Ok(x);
            }
            let rose = value < -slack;
            let damping = if rose_before.replace(rose) == Some(rose) { 0.5 } else { 1.0 };
            if rose {
                (low, under, over) = (x, value, damping * over);
            } else {
                (high, over, under) = (x, value, damping * under);
            }
        }
        // A family of counts takes its steps a hair before each whole number, as in R.
        let whole = libm::rint(high);
        let early = steps && whole > high && (whole - high - 1e-7).abs() < 1e-9 + 4e-16 * whole;
        Ok(if early { whole } else { high })
    }
}

impl Evaluator for Solver<'_> {
    fn eval(&mut self, _: usize, probs: &[f64], out: &mut [f64], rng: &mut Stream) -> Result<()> {
        for (out, &prob) in out.iter_mut().zip(probs) {
            *out = self.solve(prob, rng)?;
            self.runner.check()?;
        }
        Ok(())
    }
}
