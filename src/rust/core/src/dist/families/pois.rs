//! The Poisson distribution. Draws are by inversion for a small mean, and otherwise by Hörmann's
//! (1993) transformed rejection.

use crate::dist::count_quantile::count_quantile;
use crate::dist::law::{Form, INFINITY, Law, Use, is_quick_count, provided, ratio};
use crate::math::special::{Tail, incomplete_gamma, lgamma, poisson_term};
use crate::math::{exp, ln};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Pois {
    mean: f64,
}

impl Law for Pois {
    const ARITY: usize = 1;
    const DISCRETE: bool = true;
    const HOISTED: &'static [usize] = &[0];

    #[inline(always)]
    fn new([mean, ..]: [f64; 3]) -> Self {
        Self { mean }
    }

    #[inline]
    fn form(self) -> Form {
        if self.mean == 0.0 || self.mean == INFINITY {
            Form::Atom(self.mean.abs())
        } else {
            Form::regular_if(self.mean > 0.0)
        }
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        matches!(purpose, Use::Quantile | Use::Draw) && self.mean == INFINITY
    }

    fn log_density(self, x: f64) -> f64 {
        poisson_term(x, self.mean)
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        incomplete_gamma(q + 1.0, self.mean, tail.flipped())
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        count_quantile(self, prob, tail, self.mean, self.mean)
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        let mean = self.mean;
        let counter = if mean < Counter::LARGE_MEAN {
            Counter::Search { first: exp(-mean), top: mean, step: 0.0 }
        } else {
            let b = 0.931 + 2.53 * mean.sqrt();
            Counter::Hat {
                a: 0.02483 * b - 0.059,
                b,
                centre: mean + 0.43,
                sure: 0.9277 - 3.6224 / (b - 2.0),
                height: 1.1239 + 1.1328 / (b - 3.4),
            }
        };
        #[inline(always)]
        move |rng: &mut Stream| counter.draw(rng, INFINITY, |k| poisson_term(k, mean))
    }

    #[inline(always)]
    fn term([x, _]: [f64; 2]) -> f64 {
        provided(is_quick_count(x), -lgamma(x + 1.0))
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        term + x * ln(self.mean) - self.mean
    }

    #[inline(always)]
    fn slopes(self, x: f64, _: [f64; 2]) -> [f64; 3] {
        [0.0, ratio(x, self.mean) - 1.0, 0.0]
    }
}

/// The two ways to draw a Poisson or a binomial count.
#[derive(Clone, Copy)]
pub enum Counter {
    /// Inversion from 0, whose probability is `first`. That of `k` is `top / k - step` times the
    /// one before.
    Search { first: f64, top: f64, step: f64 },
    /// Rejection from a transformed uniform. Below `sure`, central points need no test.
    Hat { a: f64, b: f64, centre: f64, sure: f64, height: f64 },
}

impl Counter {
    /// The least mean for which the hat is valid.
    pub const LARGE_MEAN: f64 = 10.0;

    /// A count up to `most`. `log_mass` is on the scale of the hat's `height`.
    #[inline(always)]
    pub fn draw(self, rng: &mut Stream, most: f64, log_mass: impl Fn(f64) -> f64) -> f64 {
        match self {
            // Rounding can leave a uniform above the total mass, and then the search starts again.
            Self::Search { first, top, step } => loop {
                let (mut u, mut mass, mut k) = (rng.uniform(), first, 0.0);
                while u > mass && mass > 0.0 {
                    u -= mass;
                    k += 1.0;
                    mass *= top / k - step;
                }
                if mass > 0.0 && k <= most {
                    return k;
                }
            },
            Self::Hat { a, b, centre, sure, height } => loop {
                let (u, v) = (rng.uniform() - 0.5, rng.uniform());
                let edge = 0.5 - u.abs();
                let k = libm::floor((2.0 * a / edge + b) * u + centre);
                let under = || ln(v * height / (a / (edge * edge) + b)) <= log_mass(k);
                if (edge >= 0.07 && v <= sure) || (k >= 0.0 && k <= most && under()) {
                    return k;
                }
            },
        }
    }
}
