//! The Laplace distribution: an exponential with a random sign.

use std::f64::consts::LN_2;

use super::shifted::{Shifted, Standard};
use crate::dist::law::ratio;
use crate::math::special::Tail;
use crate::math::{exp, ln};
use crate::rng::Stream;

pub type Laplace = Shifted<StandardLaplace>;

#[derive(Clone, Copy)]
pub struct StandardLaplace;

impl Standard for StandardLaplace {
    const MASS: f64 = 2.0;

    #[inline(always)]
    fn log_kernel(z: f64) -> f64 {
        -z.abs()
    }

    #[inline(always)]
    fn pull(z: f64) -> f64 {
        ratio(z, z.abs())
    }

    fn cdf(z: f64, tail: Tail) -> f64 {
        if tail.log {
            tail.state_log(z < 0.0, -z.abs() - LN_2)
        } else {
            tail.state(z < 0.0, 0.5 * exp(-z.abs()))
        }
    }

    #[inline(always)]
    fn quantile(prob: f64, tail: Tail) -> f64 {
        let lower = tail.lower_is_smaller(prob);
        let z = if tail.log {
            tail.read_log(lower, prob) + LN_2
        } else {
            ln(2.0 * tail.read(lower, prob))
        };
        if lower { z } else { -z }
    }

    #[inline(always)]
    fn draw(rng: &mut Stream) -> f64 {
        rng.exponential().copysign(rng.uniform() - 0.5)
    }
}
