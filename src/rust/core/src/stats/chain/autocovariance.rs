//! Autocovariances on demand: the first lags directly, and the rest by Fourier transform.

use std::f64::consts::PI;

use crate::Result;
use crate::error::try_filled;
use crate::math::vector::{dot, wide};
use crate::math::{cos, sin};
use crate::run::Runner;

/// About as many lags as cost one transform. A chain that mixes well needs far fewer.
const DIRECT_LAGS: usize = 160;

type Complex = [f64; 2];

/// The autocovariance averaged over an even number of centred series of `len` values.
pub(super) struct Autocovariance<'a> {
    centred: &'a [f64],
    len: usize,
    /// The sums of products at every lag, once they are needed.
    all: Vec<Complex>,
    runner: &'a Runner<'a>,
}

impl<'a> Autocovariance<'a> {
    pub fn new(centred: &'a [f64], len: usize, runner: &'a Runner) -> Self {
        Self { centred, len, all: Vec::new(), runner }
    }

    pub fn at(&mut self, lag: usize) -> Result<f64> {
        let mut products = 0.0;
        if lag < DIRECT_LAGS {
            self.runner.check()?;
            for series in self.centred.chunks_exact(self.len) {
                products += wide(
                    #[inline(always)]
                    || dot(&series[lag..], series),
                );
            }
        } else {
            if self.all.is_empty() {
                self.all = self.transform()?;
            }
            products = self.all[lag][0] / self.all.len() as f64;
        }
        Ok(products / self.centred.len() as f64)
    }

    /// The transform of the power spectrum. Two series travel as one complex series: their cross
    /// terms end up in the imaginary part, which is not read.
    fn transform(&self) -> Result<Vec<Complex>> {
        let size = (2 * self.len).next_power_of_two();
        let mut roots = try_filled([0.0; 2], size / 2)?;
        for (k, root) in roots.iter_mut().enumerate() {
            let angle = -2.0 * PI * k as f64 / size as f64;
            *root = [cos(angle), sin(angle)];
        }
        let (mut power, mut work) = (try_filled([0.0; 2], size)?, try_filled([0.0; 2], size)?);
        for pair in self.centred.chunks_exact(2 * self.len) {
            work.fill([0.0; 2]);
            for (i, value) in work[..self.len].iter_mut().enumerate() {
                *value = [pair[i], pair[self.len + i]];
            }
            fourier(&mut work, &roots, self.runner)?;
            power.iter_mut().zip(&work).for_each(|(sum, [re, im])| sum[0] += re * re + im * im);
        }
        fourier(&mut power, &roots, self.runner)?;
        Ok(power)
    }
}

/// The radix-2 fast Fourier transform, in place.
fn fourier(values: &mut [Complex], roots: &[Complex], runner: &Runner) -> Result<()> {
    let bits = values.len().ilog2();
    for i in 0..values.len() {
        let mirror = i.reverse_bits() >> (usize::BITS - bits);
        if i < mirror {
            values.swap(i, mirror);
        }
    }
    for half in (0..bits).map(|stage| 1 << stage) {
        runner.check()?;
        let stride = roots.len() / half;
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for (k, (a, b)) in low.iter_mut().zip(high).enumerate() {
                let [c, s] = roots[k * stride];
                let turned = [b[0] * c - b[1] * s, b[0] * s + b[1] * c];
                *b = [a[0] - turned[0], a[1] - turned[1]];
                *a = [a[0] + turned[0], a[1] + turned[1]];
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Key;

    #[test]
    fn the_transform_gives_the_sums_of_products() {
        let (mut rng, runner) = (Key(1).stream(0), Runner::new(1));
        let values: Vec<f64> = (0..4 * 300).map(|_| rng.normal()).collect();
        let mut autocovariance = Autocovariance::new(&values, 300, &runner);
        for lag in 0..300 {
            let direct: f64 = values.chunks(300).map(|series| dot(&series[lag..], series)).sum();
            assert!((autocovariance.at(lag).unwrap() - direct / 1200.0).abs() < 1e-12);
        }
    }
}
