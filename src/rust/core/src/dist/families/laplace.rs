//! The Laplace distribution: an exponential with a random sign.

use std::f64::consts::LN_2;

use crate::dist::law::{Form, INFINITY, Law, Use, ratio};
use crate::math::special::Tail;
use crate::math::{exp, ln};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Laplace {
    location: f64,
    scale: f64,
}

impl Law for Laplace {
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
        if tail.log {
            tail.state_log(z < 0.0, -z.abs() - LN_2)
        } else {
            tail.state(z < 0.0, 0.5 * exp(-z.abs()))
        }
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        let lower = tail.lower_is_smaller(prob);
        let z = if tail.log {
            tail.read_log(lower, prob) + LN_2
        } else {
            ln(2.0 * tail.read(lower, prob))
        };
        self.location + self.scale * if lower { z } else { -z }
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        #[inline(always)]
        move |rng: &mut Stream| {
            self.location + self.scale * rng.exponential().copysign(rng.uniform() - 0.5)
        }
    }

    #[inline(always)]
    fn term([scale, _]: [f64; 2]) -> f64 {
        -ln(2.0 * scale)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        term - (x - self.location).abs() / self.scale
    }

    #[inline(always)]
    fn slopes(self, x: f64, _: [f64; 2]) -> [f64; 3] {
        let z = (x - self.location) / self.scale;
        let pull = ratio(z, z.abs()) / self.scale;
        [-pull, pull, (z.abs() - 1.0) / self.scale]
    }
}
