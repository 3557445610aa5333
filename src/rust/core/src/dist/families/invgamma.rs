//! The inverse gamma distribution: one over a gamma with this shape and rate.

use super::Gamma;
use super::gamma::StandardGamma;
use crate::dist::law::{Form, INFINITY, Law};
use crate::math::ln;
use crate::math::special::{Tail, digamma, gamma_kernel, incomplete_gamma, inverse_gamma};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Invgamma {
    shape: f64,
    rate: f64,
}

impl Law for Invgamma {
    const ARITY: usize = 2;
    const HOISTED: &'static [usize] = &[1, 2];
    const DIGAMMA_OF: &'static [usize] = &[1];

    #[inline(always)]
    fn new([shape, rate, _]: [f64; 3]) -> Self {
        Self { shape, rate }
    }

    #[inline]
    fn form(self) -> Form {
        Form::regular_if([self.shape, self.rate].iter().all(|&p| p > 0.0 && p < INFINITY))
    }

    fn log_density(self, x: f64) -> f64 {
        if x == 0.0 { -INFINITY } else { gamma_kernel(self.shape, self.rate / x) - ln(x) }
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        incomplete_gamma(self.shape, self.rate / q, tail.flipped())
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        self.rate / inverse_gamma(self.shape, prob, tail.flipped())
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        let standard = StandardGamma::new(self.shape);
        #[inline(always)]
        move |rng: &mut Stream| self.rate / standard.draw(rng)
    }

    #[inline(always)]
    fn term([shape, rate]: [f64; 2]) -> f64 {
        Gamma::term([shape, rate])
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        let z = self.rate / x;
        term + (self.shape + 1.0) * ln(z) - z
    }

    fn digammas(self, _: f64) -> [f64; 2] {
        [digamma(self.shape), 0.0]
    }

    #[inline(always)]
    fn slopes(self, x: f64, digammas: [f64; 2]) -> [f64; 3] {
        let z = self.rate / x;
        let slopes =
            [(z - self.shape - 1.0) / x, ln(z) - digammas[0], (self.shape - z) / self.rate];
        if x == 0.0 { [0.0; 3] } else { slopes }
    }
}
