//! The negative binomial distribution, by its chance of success or by its mean. A draw is a Poisson
//! whose mean is a gamma.

use super::gamma::StandardGamma;
use crate::dist::Family;
use crate::dist::count_quantile::count_quantile;
use crate::dist::law::{Form, INFINITY, Law, Use, is_quick_count, is_quick_shape, provided, ratio};
use crate::math::special::{Tail, binomial_term, digamma, incomplete_beta, lbeta, split_odds};
use crate::math::{ln, ln_1p};
use crate::rng::Stream;

/// Both chances are kept, because either may be too close to 1 to give the other.
#[derive(Clone, Copy)]
pub struct Nbinom {
    size: f64,
    p: f64,
    q: f64,
}

impl Law for Nbinom {
    const ARITY: usize = 2;
    const DISCRETE: bool = true;
    const HOISTED: &'static [usize] = &[0, 1];
    const DIGAMMA_OF: &'static [usize] = &[0, 1];

    #[inline(always)]
    fn new([size, p, _]: [f64; 3]) -> Self {
        Self { size, p, q: 1.0 - p }
    }

    #[inline]
    fn form(self) -> Form {
        if self.size < 0.0 || self.p <= 0.0 || self.p > 1.0 {
            Form::Invalid
        } else if self.size == 0.0 || self.q == 0.0 {
            Form::Atom(0.0)
        } else if self.size == INFINITY {
            Form::Atom(INFINITY)
        } else {
            Form::Regular
        }
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        purpose != Use::Density && self.size == INFINITY
    }

    fn log_density(self, x: f64) -> f64 {
        binomial_term(self.size, x, self.p, self.q) - ln_1p(x / self.size)
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        incomplete_beta(self.size, q + 1.0, self.p, self.q, tail)
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        let mean = self.size * self.q / self.p;
        count_quantile(self, prob, tail, mean, mean / self.p)
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        let (standard, scale) = (StandardGamma::new(self.size), self.q / self.p);
        move |rng: &mut Stream| Family::Pois.draw(&[scale * standard.draw(rng)], rng)
    }

    #[inline(always)]
    fn term([x, size]: [f64; 2]) -> f64 {
        let log_ways = if x == 0.0 { 0.0 } else { -ln(x) - lbeta(size, x) };
        provided(is_quick_count(x) && is_quick_shape(size), log_ways)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        term + self.size * ln(self.p) + x * ln_1p(-self.p)
    }

    fn digammas(self, x: f64) -> [f64; 2] {
        [digamma(x + self.size) - digamma(self.size), 0.0]
    }

    #[inline(always)]
    fn slopes(self, x: f64, digammas: [f64; 2]) -> [f64; 3] {
        [0.0, digammas[0] + ln(self.p), self.size / self.p - ratio(x, self.q)]
    }
}

#[derive(Clone, Copy)]
pub struct NbinomMu {
    size: f64,
    mu: f64,
}

impl Law for NbinomMu {
    const ARITY: usize = 2;
    const DISCRETE: bool = true;
    const HOISTED: &'static [usize] = &[0, 1];
    const DIGAMMA_OF: &'static [usize] = &[0, 1];

    #[inline(always)]
    fn new([size, mu, _]: [f64; 3]) -> Self {
        Self { size, mu }
    }

    #[inline]
    fn form(self) -> Form {
        if self.size < 0.0 || self.mu < 0.0 {
            Form::Invalid
        } else if self.size == 0.0 || self.mu == 0.0 {
            Form::Atom(0.0)
        } else if self.size == INFINITY || self.mu == INFINITY {
            Form::Like(Family::Pois, [self.mu, 0.0])
        } else {
            self.by_chance().form()
        }
    }

    fn log_density(self, x: f64) -> f64 {
        self.by_chance().log_density(x)
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        self.by_chance().cdf(q, tail)
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        self.by_chance().quantile(prob, tail)
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        self.by_chance().sampler()
    }

    #[inline(always)]
    fn term(values: [f64; 2]) -> f64 {
        Nbinom::term(values)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        term - self.size * ln_1p(self.mu / self.size) + x * ln(self.mu / (self.size + self.mu))
    }

    fn digammas(self, x: f64) -> [f64; 2] {
        self.by_chance().digammas(x)
    }

    #[inline(always)]
    fn slopes(self, x: f64, digammas: [f64; 2]) -> [f64; 3] {
        let Self { size, mu } = self;
        let by_size = digammas[0] - ln_1p(mu / size) + (mu - x) / (size + mu);
        [0.0, by_size, ratio(x, mu) - (size + x) / (size + mu)]
    }
}

impl NbinomMu {
    fn by_chance(self) -> Nbinom {
        let (q, p) = split_odds(self.mu / self.size);
        Nbinom { size: self.size, p, q }
    }
}
