//! The Cauchy distribution. Draws are by inversion.

use std::f64::consts::PI;

use super::shifted::{Shifted, Standard};
use crate::math::special::Tail;
use crate::math::{cos_near, ln, sin_near};
use crate::rng::Stream;

pub type Cauchy = Shifted<StandardCauchy>;

#[derive(Clone, Copy)]
pub struct StandardCauchy;

impl Standard for StandardCauchy {
    const MASS: f64 = PI;

    #[inline(always)]
    fn log_kernel(z: f64) -> f64 {
        -ln(1.0 + z * z)
    }

    #[inline(always)]
    fn pull(z: f64) -> f64 {
        2.0 * z / (1.0 + z * z)
    }

    fn cdf(z: f64, tail: Tail) -> f64 {
        tail.state(z < 0.0, libm::atan(1.0 / z.abs()) / PI)
    }

    #[inline(always)]
    fn quantile(prob: f64, tail: Tail) -> f64 {
        let lower = tail.lower_is_smaller(prob);
        let p = tail.read(lower, prob);
        let distance = if p > 0.25 { libm::tan(PI * (0.5 - p)) } else { 1.0 / libm::tan(PI * p) };
        if lower { 0.0 - distance } else { distance }
    }

    #[inline(always)]
    fn draw(rng: &mut Stream) -> f64 {
        let angle = PI * (rng.uniform() - 0.5);
        sin_near(angle) / cos_near(angle)
    }
}
