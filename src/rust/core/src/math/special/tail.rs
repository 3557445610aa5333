//! Probabilities of either tail on either scale, converted without losing the small one.

use std::f64::consts::LN_2;

use crate::math::{exp, ln, ln_1p};

/// `ln(1 - exp(x))`, for `x <= 0`.
pub fn ln_1m_exp(x: f64) -> f64 {
    if x > -LN_2 { ln(-libm::expm1(x)) } else { ln_1p(-exp(x)) }
}

/// `ln(exp(a) + exp(b))`.
#[inline(always)]
pub fn ln_add_exp(a: f64, b: f64) -> f64 {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    high + ln_1p(exp(if high == low { 0.0 } else { low - high }))
}

/// How a probability is stated: R's `lower.tail` and `log.p`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tail {
    pub lower: bool,
    pub log: bool,
}

impl Tail {
    pub const LOWER: Self = Self { lower: true, log: false };

    /// The other tail, on the same scale.
    #[must_use]
    pub fn flipped(self) -> Self {
        Self { lower: !self.lower, ..self }
    }

    /// States that all the mass is below the point, or that none is.
    pub fn certain(self, below: bool) -> f64 {
        self.state(below, 1.0)
    }

    /// States `p`, the probability of the tail that `lower` names.
    #[inline]
    pub fn state(self, lower: bool, p: f64) -> f64 {
        match (lower == self.lower, self.log) {
            (true, false) => p,
            (true, true) => ln(p),
            (false, false) => 1.0 - p,
            (false, true) => ln_1p(-p),
        }
    }

    /// States `log_p`, the log probability of the tail that `lower` names.
    #[inline]
    pub fn state_log(self, lower: bool, log_p: f64) -> f64 {
        match (lower == self.lower, self.log) {
            (true, false) => exp(log_p),
            (true, true) => log_p,
            (false, false) => 0.0 - libm::expm1(log_p),
            (false, true) => ln_1m_exp(log_p),
        }
    }

    /// The probability of the tail that `lower` names, from the stated `prob`.
    #[inline]
    pub fn read(self, lower: bool, prob: f64) -> f64 {
        Self { lower, log: false }.restate(self, prob)
    }

    /// The log probability of the tail that `lower` names, from the stated `prob`.
    #[inline]
    pub fn read_log(self, lower: bool, prob: f64) -> f64 {
        Self { lower, log: true }.restate(self, prob)
    }

    #[inline]
    fn restate(self, from: Self, prob: f64) -> f64 {
        if from.log { self.state_log(from.lower, prob) } else { self.state(from.lower, prob) }
    }

    /// Whether the lower tail is the smaller one at the stated `prob`.
    #[inline]
    pub fn lower_is_smaller(self, prob: f64) -> bool {
        (prob <= if self.log { -LN_2 } else { 0.5 }) == self.lower
    }
}
