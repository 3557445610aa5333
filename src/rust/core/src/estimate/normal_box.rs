//! The probability of a box under a multivariate normal law, as an integral over the unit cube.
//!
//! With `X = L Z`, each `Z[k]` has an interval to fall in once the earlier ones are known. Drawing
//! it inside that interval and multiplying by the interval's probability gives a smooth integrand
//! (Genz 1992). Drawing from a normal shifted by `tilt[k]`, and weighting for that, keeps the
//! relative error small far into the tails (Botev 2017). Any tilt gives the right mean.

use crate::Result;
use crate::function::{Evaluator, Function};
use crate::math::special::{Tail, normal_cdf, normal_quantile};
use crate::math::{exp, ln, vector};
use crate::rng::Stream;
use crate::run::Runner;

/// The event `lower[k] < Z[k] + sum(slopes[j, k] * Z[j], j < k) < upper[k]` for every `k`.
pub struct NormalBox<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    /// A square matrix by column, of which the part above the diagonal is read.
    pub slopes: &'a [f64],
    /// The last is zero.
    pub tilt: &'a [f64],
}

impl Function for NormalBox<'_> {
    /// The last variable is never drawn.
    fn inputs(&self) -> usize {
        self.lower.len() - 1
    }

    fn outputs(&self) -> usize {
        1
    }

    fn evaluator<'a>(&'a self, _: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        Ok(Box::new(Conditioner { event: self, normals: Vec::new() }))
    }
}

struct Conditioner<'a> {
    event: &'a NormalBox<'a>,
    normals: Vec<f64>,
}

impl Evaluator for Conditioner<'_> {
    fn eval(&mut self, n: usize, points: &[f64], out: &mut [f64], _: &mut Stream) -> Result<()> {
        let NormalBox { lower, upper, slopes, tilt } = self.event;
        let size = lower.len();
        self.normals.resize(n * size, 0.0);
        out.fill(0.0);
        for (k, &tilt) in tilt.iter().enumerate() {
            // The column holds the interval's offset until it is replaced by the draw.
            let (earlier, column) = self.normals[..(k + 1) * n].split_at_mut(k * n);
            column.fill(tilt);
            for (z, &slope) in earlier.chunks_exact(n).zip(&slopes[k * size..]) {
                vector::add_scaled(column, slope, z);
            }
            for (i, (z, log_value)) in column.iter_mut().zip(out.iter_mut()).enumerate() {
                let u = points.get(k * n + i).copied();
                let (probability, draw) = truncated(lower[k] - *z, upper[k] - *z, u);
                *z = tilt + draw;
                *log_value += ln(probability) + tilt * (0.5 * tilt - *z);
            }
        }
        vector::update(out, exp);
        Ok(())
    }
}

/// The standard normal probability of `(a, b)`, and the quantile at `u` within it.
fn truncated(a: f64, b: f64, u: Option<f64>) -> (f64, f64) {
    if a > -b {
        // Small probabilities are accurate only in the lower tail.
        let (probability, draw) = truncated(-b, -a, u.map(|u| 1.0 - u));
        return (probability, -draw);
    }
    let below = normal_cdf(a);
    let probability = (normal_cdf(b) - below).max(0.0);
    let quantile = |u: f64| normal_quantile((below + u * probability).min(1.0), Tail::LOWER);
    (probability, u.map_or(0.0, |u| quantile(u).clamp(-40.0, 40.0)))
}
