//! The Dirichlet distribution: independent gammas, as shares of their sum.

use crate::dist::distribution::each_point;
use crate::dist::{Distribution, StandardGamma};
use crate::math::special::{Tail, inverse_beta_odds, lbeta, split_odds};
use crate::math::{exp, ln};
use crate::rng::Stream;

/// How far from 1 the sum of a point may be.
const SUM_TOLERANCE: f64 = 1e-7;

pub struct Dirichlet {
    alpha: Vec<f64>,
    /// The sum of the later entries of `alpha`, for each but the last.
    later: Vec<f64>,
    gammas: Vec<StandardGamma>,
    log_mass: f64,
}

impl Dirichlet {
    pub fn new(alpha: &[f64]) -> Option<Self> {
        let valid = alpha.iter().all(|&a| a > 0.0) && alpha.iter().sum::<f64>().is_finite();
        let mut later = alpha.get(1..).filter(|rest| valid && !rest.is_empty())?.to_vec();
        (1..later.len()).rev().for_each(|j| later[j - 1] += later[j]);
        let log_mass = alpha.iter().zip(&later).map(|(&a, &b)| lbeta(a, b)).sum();
        let gammas = alpha.iter().map(|&a| StandardGamma::new(a)).collect();
        Some(Self { alpha: alpha.to_vec(), later, gammas, log_mass })
    }
}

impl Distribution for Dirichlet {
    fn size(&self) -> usize {
        self.alpha.len()
    }

    fn uniforms(&self) -> usize {
        self.later.len()
    }

    fn draw(&self, n: usize, out: &mut [f64], rng: &mut Stream, scratch: &mut Vec<f64>) {
        // Gammas with small shapes can all underflow, but their logs cannot.
        let by_logs = self.alpha.iter().any(|&a| a < 0.1);
        each_point(n, &[], out, scratch, |_, x| {
            for (x, gamma) in x.iter_mut().zip(&self.gammas) {
                *x = if by_logs { gamma.draw_log(rng) } else { gamma.draw(rng) };
            }
            if by_logs {
                let largest = x.iter().copied().fold(f64::MIN, f64::max);
                x.iter_mut().for_each(|x| *x = exp(*x - largest));
            }
            let sum: f64 = x.iter().sum();
            x.iter_mut().for_each(|x| *x /= sum);
        });
    }

    fn log_density(&self, n: usize, points: &[f64], out: &mut [f64], scratch: &mut Vec<f64>) {
        each_point(n, points, out, scratch, |x, out| {
            let term = |(&x, &a): (&f64, &f64)| if a == 1.0 { 0.0 } else { (a - 1.0) * ln(x) };
            let log = x.iter().zip(&self.alpha).map(term).sum::<f64>() - self.log_mass;
            let sums_to_one = (x.iter().sum::<f64>() - 1.0).abs() <= SUM_TOLERANCE;
            let inside = sums_to_one && x.iter().all(|&x| x >= 0.0) && !log.is_nan();
            out[0] = if inside { log } else { f64::NEG_INFINITY };
        });
    }

    /// Breaks a stick: each component takes a beta share of what is left.
    fn map(&self, n: usize, uniforms: &[f64], out: &mut [f64], scratch: &mut Vec<f64>) {
        each_point(n, uniforms, out, scratch, |u, x| {
            let mut left = 1.0;
            for (j, &u) in u.iter().enumerate() {
                let odds = if u > 0.0 && u < 1.0 {
                    inverse_beta_odds(self.alpha[j], self.later[j], u, Tail::LOWER)
                } else {
                    u / (1.0 - u)
                };
                let (taken, kept) = split_odds(odds);
                (x[j], left) = (left * taken, left * kept);
            }
            x[u.len()] = left;
        });
    }
}
