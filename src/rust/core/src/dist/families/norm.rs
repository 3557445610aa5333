//! The normal distribution. Draws are by the ziggurat method.

use crate::dist::law::{Form, INFINITY, Law, Use, are_positive};
use crate::math::special::{LN_SQRT_2PI, Tail, normal_probability, normal_quantile};
use crate::math::vector::{self, Operand};
use crate::math::{exp, ln};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Norm {
    mean: f64,
    sd: f64,
}

impl Law for Norm {
    const ARITY: usize = 2;
    const HOISTED: &'static [usize] = &[2];

    #[inline(always)]
    fn new([mean, sd, _]: [f64; 3]) -> Self {
        Self { mean, sd }
    }

    #[inline]
    fn form(self) -> Form {
        if self.sd == 0.0 { Form::Atom(self.mean) } else { Form::regular_if(self.sd > 0.0) }
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        purpose == Use::Draw && self.sd == INFINITY
    }

    #[inline(always)]
    fn support(self) -> (f64, f64) {
        (-INFINITY, INFINITY)
    }

    fn log_density(self, x: f64) -> f64 {
        let z = if self.sd == INFINITY { 0.0 } else { (x - self.mean) / self.sd };
        Self::term([self.sd, 0.0]) - 0.5 * z * z
    }

    fn density(self, x: f64) -> f64 {
        let z = if self.sd == INFINITY { 0.0 } else { (x - self.mean) / self.sd };
        0.398_942_280_401_432_7 * exp(-0.5 * z * z) / self.sd
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        let gap = q - self.mean;
        normal_probability(if gap.is_infinite() { gap } else { gap / self.sd }, tail)
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        self.mean + self.sd * normal_quantile(prob, tail)
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        #[inline(always)]
        move |rng: &mut Stream| self.mean + self.sd * rng.normal()
    }

    #[inline(always)]
    fn fill_quickly(p: &[Operand], rng: &mut Stream, out: &mut [f64]) -> bool {
        let suits = out.len() >= 16 && !p[0].any(f64::is_nan) && are_positive(p[1]);
        if suits {
            out.fill_with(|| rng.normal());
            vector::update_with(out, p[1], |z, sd| sd * z);
            vector::update_with(out, p[0], |step, mean| mean + step);
        }
        suits
    }

    #[inline(always)]
    fn term([sd, _]: [f64; 2]) -> f64 {
        -LN_SQRT_2PI - ln(sd)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        // A loop with one `sd` then divides only once.
        let z = (x - self.mean) * (1.0 / self.sd);
        term - 0.5 * z * z
    }

    #[inline(always)]
    fn slopes(self, x: f64, _: [f64; 2]) -> [f64; 3] {
        let precision = 1.0 / self.sd;
        let z = (x - self.mean) * precision;
        [-z * precision, z * precision, (z * z - 1.0) * precision]
    }
}
