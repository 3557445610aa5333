//! Student's t distribution. `t^2 / df` is the odds of a beta with shapes 1/2 and `df / 2`.

use std::f64::consts::LN_2;

use super::gamma::StandardGamma;
use crate::dist::Family;
use crate::dist::law::{Form, INFINITY, Law};
use crate::math::special::{Tail, digamma, incomplete_beta, inverse_beta_odds, lbeta, split_odds};
use crate::math::{exp, ln, ln_1p};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct T {
    df: f64,
}

impl Law for T {
    const ARITY: usize = 1;
    const HOISTED: &'static [usize] = &[1];
    const DIGAMMA_OF: &'static [usize] = &[1];

    #[inline(always)]
    fn new([df, ..]: [f64; 3]) -> Self {
        Self { df }
    }

    #[inline]
    fn form(self) -> Form {
        if self.df > 1e25 {
            Form::Like(Family::Norm, [0.0, 1.0])
        } else {
            Form::regular_if(self.df > 0.0)
        }
    }

    #[inline(always)]
    fn support(self) -> (f64, f64) {
        (-INFINITY, INFINITY)
    }

    fn log_density(self, x: f64) -> f64 {
        let term = Self::term([self.df, 0.0]);
        if x * x / self.df > FAR_ODDS {
            term - 0.5 * (self.df + 1.0) * self.log_odds(x)
        } else {
            self.quick(x, term)
        }
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        let odds = q * q / self.df;
        let log_both = if odds > FAR_ODDS {
            -0.5 * self.df * self.log_odds(q) - self.log_tail_divisor()
        } else {
            let (x, y) = split_odds(odds);
            incomplete_beta(0.5, 0.5 * self.df, x, y, Tail { lower: false, log: true })
        };
        if tail.log {
            tail.state_log(q < 0.0, log_both - LN_2)
        } else {
            tail.state(q < 0.0, 0.5 * exp(log_both))
        }
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        let lower = tail.lower_is_smaller(prob);
        let log_both = if tail.log {
            tail.read_log(lower, prob) + LN_2
        } else {
            ln(2.0 * tail.read(lower, prob))
        };
        if log_both >= 0.0 {
            return 0.0;
        }
        let log_far_odds = -2.0 * (log_both + self.log_tail_divisor()) / self.df;
        let root = if log_far_odds > ln(FAR_ODDS) {
            exp(0.5 * log_far_odds)
        } else {
            inverse_beta_odds(0.5, 0.5 * self.df, log_both, Tail { lower: false, log: true }).sqrt()
        };
        self.df.sqrt() * if lower { -root } else { root }
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        let half = 0.5 * self.df;
        let standard = StandardGamma::new(half);
        #[inline(always)]
        move |rng: &mut Stream| rng.normal() * (half / standard.draw(rng)).sqrt()
    }

    #[inline(always)]
    fn term([df, _]: [f64; 2]) -> f64 {
        -lbeta(0.5, 0.5 * df) - 0.5 * ln(df)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        term - 0.5 * (self.df + 1.0) * ln_1p(x * x / self.df)
    }

    fn digammas(self, _: f64) -> [f64; 2] {
        [digamma(0.5 * (self.df + 1.0)) - digamma(0.5 * self.df) - 1.0 / self.df, 0.0]
    }

    #[inline(always)]
    fn slopes(self, x: f64, digammas: [f64; 2]) -> [f64; 3] {
        let odds = x * x / self.df;
        let pull = (1.0 + 1.0 / self.df) * x / (1.0 + odds);
        [-pull, 0.5 * (digammas[0] - ln_1p(odds) + pull * x / self.df), 0.0]
    }
}

/// Beyond these odds the tails are a power law to rounding, and the odds may overflow.
const FAR_ODDS: f64 = 1e100;

impl T {
    fn log_odds(self, x: f64) -> f64 {
        2.0 * ln(x.abs()) - ln(self.df)
    }

    /// Far out, both tails together are `odds^(-df / 2)` over the exponential of this.
    fn log_tail_divisor(self) -> f64 {
        ln(0.5 * self.df) + lbeta(0.5, 0.5 * self.df)
    }
}
