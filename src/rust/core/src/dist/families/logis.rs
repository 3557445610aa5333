//! The logistic distribution. Draws are by inversion.

use crate::dist::law::{Form, INFINITY, Law, Use};
use crate::math::special::Tail;
use crate::math::{exp, ln, ln_1p};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Logis {
    location: f64,
    scale: f64,
}

impl Law for Logis {
    const ARITY: usize = 2;
    const HOISTED: &'static [usize] = &[2];

    #[inline(always)]
    fn new([location, scale, _]: [f64; 3]) -> Self {
        Self { location, scale }
    }

    #[inline]
    fn form(self) -> Form {
        if self.scale == 0.0 {
            Form::Atom(self.location)
        } else {
            Form::regular_if(self.scale > 0.0)
        }
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        match purpose {
            Use::Density | Use::Cdf => self.scale == 0.0,
            Use::Quantile => false,
            Use::Draw => self.scale == INFINITY,
        }
    }

    #[inline(always)]
    fn support(self) -> (f64, f64) {
        (-INFINITY, INFINITY)
    }

    fn log_density(self, x: f64) -> f64 {
        self.quick(x, Self::term([self.scale, 0.0]))
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        let z = (q - self.location) / self.scale;
        let z = if tail.lower { z } else { -z };
        if tail.log { z.min(0.0) - ln_1p(exp(-z.abs())) } else { 1.0 / (1.0 + exp(-z)) }
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        let log_odds = if tail.log {
            tail.read_log(true, prob) - tail.read_log(false, prob)
        } else {
            ln(prob / (1.0 - prob)) * if tail.lower { 1.0 } else { -1.0 }
        };
        self.location + self.scale * log_odds
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        #[inline(always)]
        move |rng: &mut Stream| self.quantile(rng.uniform(), Tail::LOWER)
    }

    #[inline(always)]
    fn term([scale, _]: [f64; 2]) -> f64 {
        -ln(scale)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        let z = (x - self.location) / self.scale;
        term - z.abs() - 2.0 * ln_1p(exp(-z.abs()))
    }

    #[inline(always)]
    fn slopes(self, x: f64, _: [f64; 2]) -> [f64; 3] {
        let z = (x - self.location) / self.scale;
        let pull = (1.0 - 2.0 / (1.0 + exp(z))) / self.scale;
        [-pull, pull, pull * z - 1.0 / self.scale]
    }
}
