//! The uniform distribution.

use crate::dist::law::{Form, Law, Use, provided};
use crate::math::ln;
use crate::math::special::Tail;
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Unif {
    min: f64,
    max: f64,
}

impl Law for Unif {
    const ARITY: usize = 2;
    const HOISTED: &'static [usize] = &[1, 2];

    #[inline(always)]
    fn new([min, max, _]: [f64; 3]) -> Self {
        Self { min, max }
    }

    #[inline]
    fn form(self) -> Form {
        if self.min == self.max {
            Form::Atom(self.min)
        } else {
            Form::regular_if(self.min < self.max)
        }
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        match purpose {
            Use::Density => self.min == self.max,
            _ => self.min.is_infinite() || self.max.is_infinite(),
        }
    }

    #[inline(always)]
    fn support(self) -> (f64, f64) {
        (self.min, self.max)
    }

    fn log_density(self, _: f64) -> f64 {
        -ln(self.max - self.min)
    }

    fn density(self, _: f64) -> f64 {
        1.0 / (self.max - self.min)
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        let length = if tail.lower { q - self.min } else { self.max - q };
        tail.state(tail.lower, length / (self.max - self.min))
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        self.at(tail.read(true, prob))
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        #[inline(always)]
        move |rng: &mut Stream| self.at(rng.uniform())
    }

    #[inline(always)]
    fn fill(self, rng: &mut Stream, out: &mut [f64]) {
        rng.fill_from_uniforms(out, move |u| self.at(u));
    }

    #[inline(always)]
    fn term([min, max]: [f64; 2]) -> f64 {
        -ln(max - min)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        provided((x >= self.min) & (x <= self.max), term)
    }

    #[inline(always)]
    fn slopes(self, _: f64, _: [f64; 2]) -> [f64; 3] {
        let height = 1.0 / (self.max - self.min);
        [0.0, height, -height]
    }
}

impl Unif {
    /// The point that is this `share` of the way from `min` to `max`.
    #[inline(always)]
    fn at(self, share: f64) -> f64 {
        self.min + (self.max - self.min) * share
    }
}
