//! Inversion: X = Q(U), where the quantile function Q is given or is tabulated numerically.

mod cdf;
mod density;
mod quantile;
mod table;

pub use cdf::tabulate_cdf;
pub use density::tabulate_density;
pub use quantile::probability_range;
pub use table::Table;

use crate::function::{Evaluator, Function};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// Draws `quantile(U)`, with U uniform between the two ends of `range`.
pub struct Inversion<'a> {
    pub quantile: &'a dyn Function,
    pub range: [f64; 2],
}

impl Function for Inversion<'_> {
    fn inputs(&self) -> usize {
        0
    }

    fn outputs(&self) -> usize {
        self.quantile.outputs()
    }

    fn evaluator<'a>(&'a self, runner: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        let quantile = self.quantile.evaluator(runner)?;
        Ok(Box::new(Inverter { quantile, range: self.range, uniforms: Vec::new() }))
    }
}

struct Inverter<'a> {
    quantile: Box<dyn Evaluator + 'a>,
    range: [f64; 2],
    uniforms: Vec<f64>,
}

impl Evaluator for Inverter<'_> {
    fn eval(&mut self, n: usize, _: &[f64], out: &mut [f64], rng: &mut Stream) -> Result<()> {
        let [from, to] = self.range;
        let last = 1.0 - f64::EPSILON / 2.0;
        self.uniforms.clear();
        self.uniforms.extend((0..n).map(|_| (from + (to - from) * rng.uniform()).min(last)));
        self.quantile.eval(n, &self.uniforms, out, rng)?;
        if crate::math::vector::any(out, |x| !x.is_finite()) {
            let i = out.iter().position(|x| !x.is_finite()).unwrap_or(0);
            return Err(not_a_quantile(self.uniforms[i % n], out[i]));
        }
        Ok(())
    }
}

fn not_a_quantile(u: f64, value: f64) -> Error {
    let message = "`quantile` gave {value} at {probability}. It must give a finite number for \
                   every probability between 0 and 1.";
    Error::new("value", message).with("value", &[value]).with("probability", &[u])
}
