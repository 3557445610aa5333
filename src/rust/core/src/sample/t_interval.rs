//! Student's interval for a mean, as a trial: did it cover the truth, and how wide was it?

use crate::function::{Evaluator, Function};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

pub struct TInterval<'a> {
    /// Draws one observation.
    pub draw: &'a dyn Function,
    pub size: usize,
    /// The quantile of Student's t that multiplies the standard error.
    pub critical: f64,
    pub truth: f64,
}

impl Function for TInterval<'_> {
    fn inputs(&self) -> usize {
        0
    }

    fn outputs(&self) -> usize {
        2
    }

    fn evaluator<'a>(&'a self, runner: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        Ok(Box::new(Samples {
            interval: self,
            draw: self.draw.evaluator(runner)?,
            runner,
            x: Vec::new(),
        }))
    }
}

struct Samples<'a> {
    interval: &'a TInterval<'a>,
    draw: Box<dyn Evaluator + 'a>,
    runner: &'a Runner<'a>,
    x: Vec<f64>,
}

impl Evaluator for Samples<'_> {
    fn eval(&mut self, n: usize, _: &[f64], out: &mut [f64], rng: &mut Stream) -> Result<()> {
        let TInterval { size, critical, truth, .. } = *self.interval;
        out.fill(0.0);
        self.x.resize(n, 0.0);
        // Welford's running mean and sum of squares, for all `n` samples at once.
        let (means, squares) = out.split_at_mut(n);
        for count in 1..=size {
            self.draw.eval(n, &[], &mut self.x, rng)?;
            let weight = 1.0 / count as f64;
            for ((mean, square), x) in means.iter_mut().zip(squares.iter_mut()).zip(&self.x) {
                let step = x - *mean;
                *mean += step * weight;
                *square += step * (x - *mean);
            }
            self.runner.check()?;
        }
        for (mean, square) in means.iter_mut().zip(squares) {
            let half = critical * (*square / (size as f64 * (size - 1) as f64)).sqrt();
            if !half.is_finite() {
                let message =
                    "`dist` drew a value that is missing, infinite or too large to square.";
                return Err(Error::new("value", message));
            }
            (*mean, *square) = (f64::from((*mean - truth).abs() <= half), 2.0 * half);
        }
        Ok(())
    }
}
