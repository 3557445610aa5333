//! The logistic distribution. Draws are by inversion.

use super::shifted::{Shifted, Standard};
use crate::math::special::Tail;
use crate::math::{exp, ln, ln_1p};
use crate::rng::Stream;

pub type Logis = Shifted<StandardLogis>;

#[derive(Clone, Copy)]
pub struct StandardLogis;

impl Standard for StandardLogis {
    const MASS: f64 = 1.0;

    #[inline(always)]
    fn log_kernel(z: f64) -> f64 {
        -z.abs() - 2.0 * ln_1p(exp(-z.abs()))
    }

    #[inline(always)]
    fn pull(z: f64) -> f64 {
        1.0 - 2.0 / (1.0 + exp(z))
    }

    fn cdf(z: f64, tail: Tail) -> f64 {
        let z = if tail.lower { z } else { -z };
        if tail.log { z.min(0.0) - ln_1p(exp(-z.abs())) } else { 1.0 / (1.0 + exp(-z)) }
    }

    #[inline(always)]
    fn quantile(prob: f64, tail: Tail) -> f64 {
        if tail.log {
            tail.read_log(true, prob) - tail.read_log(false, prob)
        } else {
            ln(prob / (1.0 - prob)) * if tail.lower { 1.0 } else { -1.0 }
        }
    }

    #[inline(always)]
    fn draw(rng: &mut Stream) -> f64 {
        Self::quantile(rng.uniform(), Tail::LOWER)
    }
}
