//! The hypergeometric distribution: the white balls among `k` taken from `m` white and `n` black.
//! Draws are by Stadlober's (1990) ratio of uniforms.

use crate::dist::count_quantile::count_quantile;
use crate::dist::law::{Form, INFINITY, Law};
use crate::math::special::{Tail, binomial_term, deviance, normal_probability};
use crate::math::{ln, ln_1p};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Hyper {
    m: f64,
    n: f64,
    k: f64,
}

impl Law for Hyper {
    const ARITY: usize = 3;
    const DISCRETE: bool = true;

    #[inline(always)]
    fn new(p: [f64; 3]) -> Self {
        let [m, n, k] = p.map(libm::rint);
        Self { m, n, k }
    }

    #[inline]
    fn form(self) -> Form {
        let (least, most) = self.support();
        if self.m.min(self.n).min(self.k) < 0.0 || self.m + self.n == INFINITY || least > most {
            Form::Invalid
        } else if least == most {
            Form::Atom(least)
        } else {
            Form::Regular
        }
    }

    #[inline(always)]
    fn support(self) -> (f64, f64) {
        ((self.k - self.n).max(0.0), self.k.min(self.m))
    }

    fn log_density(self, x: f64) -> f64 {
        // Any chance of being taken cancels from this ratio, and this one keeps each term central.
        let Self { m, n, k } = self;
        let term =
            |hits: f64, of: f64| binomial_term(hits, of - hits, k / (m + n), (m + n - k) / (m + n));
        term(x, m) + term(k - x, n) - term(k, m + n)
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        let (Self { m, n, k }, (mean, variance)) = (self, self.moments());
        if variance > WIDE {
            return normal_probability(self.normal_score(q + 0.5), tail);
        }
        // Sums the tail that lies away from the mean, outwards.
        let lower = q < mean - 0.5;
        let first = if lower { q } else { q + 1.0 };
        let rise = |x: f64| (m - x) / (x + 1.0) * ((k - x) / (n - k + x + 1.0));
        let (mut term, mut rest) = (1.0, 0.0);
        for j in (0..200_000).map(f64::from) {
            term *= if lower { 1.0 / rise(first - j - 1.0) } else { rise(first + j) };
            if term.is_nan() || term <= 1e-18 * rest {
                break;
            }
            rest += term;
        }
        tail.state_log(lower, (self.log_density(first) + ln_1p(rest)).min(0.0))
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        let (mean, variance) = self.moments();
        count_quantile(self, prob, tail, mean, variance)
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        // The hat is for the rarer colour in the smaller of the two heaps, taken and left.
        let total = self.m + self.n;
        let (m, k) = (self.m.min(self.n), self.k.min(total - self.k));
        let small = Self { m, n: total - m, k };
        let (mean, variance) = small.moments();
        let width = 1.715_527_769_921_413_5 * (variance + 0.5).sqrt() + 0.898_916_162_058_898_8;
        let peak = small.log_density(libm::floor((k + 1.0) * ((m + 1.0) / (total + 2.0))));
        #[inline(always)]
        move |rng: &mut Stream| {
            if total > 1e15 {
                return self.quantile(rng.uniform(), Tail::LOWER);
            }
            let count = loop {
                let u = rng.uniform();
                let x = libm::floor(mean + 0.5 + width * (rng.uniform() - 0.5) / u);
                if x >= 0.0 && x <= m.min(k) && 2.0 * ln(u) <= small.log_density(x) - peak {
                    break x;
                }
            };
            let taken = if k < self.k { m - count } else { count };
            if m < self.m { self.k - taken } else { taken }
        }
    }

    #[inline(always)]
    fn quick(self, _: f64, _: f64) -> f64 {
        f64::NAN
    }

    #[inline(always)]
    fn slopes(self, _: f64, _: [f64; 2]) -> [f64; 3] {
        [0.0; 3]
    }
}

/// Beyond this variance a tail has too many terms to sum, and is normal to about one over it.
const WIDE: f64 = 1e8;

impl Hyper {
    fn moments(self) -> (f64, f64) {
        let Self { m, n, k } = self;
        let mean = k * (m / (m + n));
        (mean, mean * (n / (m + n)) * ((m + n - k) / (m + n - 1.0)))
    }

    /// The signed root of the deviance of the two-by-two table, corrected for skewness.
    fn normal_score(self, x: f64) -> f64 {
        let (Self { m, n, k }, (mean, variance)) = (self, self.moments());
        let excess = x - mean;
        let cells =
            [(mean, excess), (m - mean, -excess), (k - mean, -excess), (n - k + mean, excess)];
        let total: f64 = cells.iter().map(|&(mean, by)| deviance(mean + by, mean, by)).sum();
        let skewness = (n - m) / (m + n) * (1.0 - 2.0 * (k / (m + n))) / variance.sqrt();
        (2.0 * total).sqrt().copysign(excess) + skewness / 6.0
    }
}
