//! The geometric distribution: the failures before the first success. A draw is the whole part of
//! an exponential.

use crate::dist::law::{Form, Law, provided, ratio};
use crate::math::special::Tail;
use crate::math::{exp, ln, ln_1p};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Geom {
    p: f64,
}

impl Law for Geom {
    const ARITY: usize = 1;
    const DISCRETE: bool = true;
    const HOISTED: &'static [usize] = &[0];

    #[inline(always)]
    fn new([p, ..]: [f64; 3]) -> Self {
        Self { p }
    }

    #[inline]
    fn form(self) -> Form {
        if self.p == 1.0 { Form::Atom(0.0) } else { Form::regular_if(self.p > 0.0 && self.p < 1.0) }
    }

    fn log_density(self, x: f64) -> f64 {
        self.quick(x, 0.0)
    }

    fn density(self, x: f64) -> f64 {
        self.p * exp(x * ln_1p(-self.p))
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        tail.state_log(false, (q + 1.0) * ln_1p(-self.p))
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        // The slack keeps a value of the CDF from rounding up to the next count.
        libm::ceil(tail.read_log(false, prob) / ln_1p(-self.p) - 1.0 - 1e-12).max(0.0)
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        let rate = -ln_1p(-self.p);
        #[inline(always)]
        move |rng: &mut Stream| libm::floor(rng.exponential() / rate)
    }

    #[inline(always)]
    fn term([x, _]: [f64; 2]) -> f64 {
        provided(x == f64::from(x as u32), 0.0)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        term + ln(self.p) + x * ln_1p(-self.p)
    }

    #[inline(always)]
    fn slopes(self, x: f64, _: [f64; 2]) -> [f64; 3] {
        [0.0, 1.0 / self.p - ratio(x, 1.0 - self.p), 0.0]
    }
}
