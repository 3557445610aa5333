//! The exponential distribution. Draws are by inversion, which vectorises.

use crate::dist::law::{Form, INFINITY, Law, Use, provided};
use crate::math::special::Tail;
use crate::math::{exp, ln, ln_normal};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Exp {
    rate: f64,
}

impl Law for Exp {
    const ARITY: usize = 1;
    const HOISTED: &'static [usize] = &[1];

    #[inline(always)]
    fn new([rate, ..]: [f64; 3]) -> Self {
        Self { rate }
    }

    #[inline]
    fn form(self) -> Form {
        if self.rate == INFINITY { Form::Atom(0.0) } else { Form::regular_if(self.rate >= 0.0) }
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        match purpose {
            Use::Density => self.rate == INFINITY,
            Use::Draw => self.rate == 0.0,
            _ => false,
        }
    }

    fn log_density(self, x: f64) -> f64 {
        ln(self.rate) - self.rate * x
    }

    fn density(self, x: f64) -> f64 {
        self.rate * exp(-self.rate * x)
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        tail.state_log(false, -self.rate * q)
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        -tail.read_log(false, prob) / self.rate
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        let scale = 1.0 / self.rate;
        #[inline(always)]
        move |rng: &mut Stream| -scale * ln_normal(rng.uniform())
    }

    #[inline(always)]
    fn fill(self, rng: &mut Stream, out: &mut [f64]) {
        let scale = 1.0 / self.rate;
        rng.fill_from_uniforms(
            out,
            #[inline(always)]
            move |u| -scale * ln_normal(u),
        );
    }

    #[inline(always)]
    fn term([rate, _]: [f64; 2]) -> f64 {
        ln(rate)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        provided(x >= 0.0, term - self.rate * x)
    }

    #[inline(always)]
    fn slopes(self, x: f64, _: [f64; 2]) -> [f64; 3] {
        [-self.rate, 1.0 / self.rate - x, 0.0]
    }
}
