//! The lognormal distribution: the exponential of a normal.

use super::Norm;
use crate::dist::law::{Form, INFINITY, Law, Use};
use crate::math::special::Tail;
use crate::math::{exp, ln};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Lnorm {
    meanlog: f64,
    sdlog: f64,
}

impl Law for Lnorm {
    const ARITY: usize = 2;
    const HOISTED: &'static [usize] = &[2];

    #[inline(always)]
    fn new([meanlog, sdlog, _]: [f64; 3]) -> Self {
        Self { meanlog, sdlog }
    }

    #[inline]
    fn form(self) -> Form {
        if self.sdlog == 0.0 {
            Form::Atom(exp(self.meanlog))
        } else {
            Form::regular_if(self.sdlog > 0.0)
        }
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        purpose == Use::Draw && self.sdlog == INFINITY
    }

    fn log_density(self, x: f64) -> f64 {
        if x == 0.0 { -INFINITY } else { self.normal().log_density(ln(x)) - ln(x) }
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        self.normal().cdf(ln(q), tail)
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        exp(self.normal().quantile(prob, tail))
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        #[inline(always)]
        move |rng: &mut Stream| exp(self.meanlog + self.sdlog * rng.normal())
    }

    #[inline(always)]
    fn term([sdlog, _]: [f64; 2]) -> f64 {
        Norm::term([sdlog, 0.0])
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        let log = ln(x);
        self.normal().quick(log, term) - log
    }

    #[inline(always)]
    fn slopes(self, x: f64, digammas: [f64; 2]) -> [f64; 3] {
        let [by_log, by_mean, by_sd] = self.normal().slopes(ln(x), digammas);
        if x == 0.0 { [0.0; 3] } else { [(by_log - 1.0) / x, by_mean, by_sd] }
    }
}

impl Lnorm {
    #[inline(always)]
    fn normal(self) -> Norm {
        Norm::new([self.meanlog, self.sdlog, 0.0])
    }
}
