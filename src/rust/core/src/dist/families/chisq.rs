//! The chi-squared distribution: a gamma with shape `df / 2` and scale 2.

use super::Gamma;
use crate::dist::law::{Form, INFINITY, Law, Use};
use crate::math::special::Tail;
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Chisq {
    df: f64,
}

impl Law for Chisq {
    const ARITY: usize = 1;
    const HOISTED: &'static [usize] = &[1];
    const DIGAMMA_OF: &'static [usize] = &[1];

    #[inline(always)]
    fn new([df, ..]: [f64; 3]) -> Self {
        Self { df }
    }

    #[inline]
    fn form(self) -> Form {
        self.gamma().form()
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        purpose == Use::Draw && self.df == INFINITY
    }

    fn log_density(self, x: f64) -> f64 {
        self.gamma().log_density(x)
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        self.gamma().cdf(q, tail)
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        self.gamma().quantile(prob, tail)
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        self.gamma().sampler()
    }

    #[inline(always)]
    fn term([df, _]: [f64; 2]) -> f64 {
        Gamma::term([0.5 * df, 2.0])
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        self.gamma().quick(x, term)
    }

    fn digammas(self, x: f64) -> [f64; 2] {
        self.gamma().digammas(x)
    }

    #[inline(always)]
    fn slopes(self, x: f64, digammas: [f64; 2]) -> [f64; 3] {
        let [by_x, by_shape, _] = self.gamma().slopes(x, digammas);
        [by_x, 0.5 * by_shape, 0.0]
    }
}

impl Chisq {
    #[inline(always)]
    fn gamma(self) -> Gamma {
        Gamma::new([0.5 * self.df, 2.0, 0.0])
    }
}
