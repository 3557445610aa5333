//! The regularised incomplete gamma and beta functions.
//!
//! Each finds the log of the tail that lies away from the mean, from a continued fraction. Two
//! cases need more: a tiny shape, which leaves that tail so close to 1 that its complement would be
//! lost, and huge shapes near the mean, where the fraction is slow.

use super::gamma::lgamma_step;
use super::saddle::{harmonic, ln_share};
use super::{LN_SQRT_2PI, Tail, beta_kernel, deviance, gamma_kernel, normal_cdf};
use crate::math::{exp, ln, ln_1p};

const TINY_SHAPE: f64 = 0.1;
const HUGE_SHAPE: f64 = 1e8;

/// One tail of a distribution.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub lower: bool,
    pub log: f64,
    /// The log of the kernel over the area, kept apart because both can be far below any double.
    pub log_slope: f64,
}

impl Area {
    fn from_fraction(lower: bool, kernel: f64, fraction: f64) -> Self {
        let log_slope = if kernel == f64::NEG_INFINITY { 0.0 } else { ln(fraction) };
        Self { lower, log: kernel - log_slope, log_slope }
    }

    fn from_log(lower: bool, kernel: f64, log: f64) -> Self {
        Self { lower, log, log_slope: kernel - log }
    }

    pub fn state(self, tail: Tail) -> f64 {
        tail.state_log(self.lower, if self.log > 0.0 { 0.0 } else { self.log })
    }
}

/// `first + a(1) / (b(1) + a(2) / (b(2) + ...))` by Lentz's method, where `terms(m)` is `(a, b)`.
#[inline(always)]
fn continued_fraction(first: f64, terms: impl Fn(f64) -> (f64, f64)) -> f64 {
    let (mut value, mut upper, mut lower) = (first, first, 0.0);
    for m in 1..20_000 {
        let (a, b) = terms(f64::from(m));
        upper = b + a / upper;
        lower = 1.0 / (b + a * lower);
        value *= upper * lower;
        if (upper * lower - 1.0).abs() <= f64::EPSILON || value.is_nan() {
            break;
        }
    }
    value
}

/// `ln(1 + shape * sum(c(n) / (shape + n)))` over n = 1, 2, ..., where `c(n) = c(n - 1) ratio(n)`.
fn tiny_shape_series(shape: f64, ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut term, mut sum) = (1.0, 0.0);
    for n in (1..200).map(f64::from) {
        term *= ratio(n);
        sum += term / (shape + n);
        if term.abs() <= 1e-17 * sum.abs() {
            break;
        }
    }
    ln_1p(shape * sum)
}

/// The lower tail by the first term of Temme's uniform expansion, at a point `z` standard
/// deviations from the mean. Its error falls as the shapes to the power -3/2.
fn near_normal(kernel: f64, z: f64, deviance: f64, skewness: f64) -> Area {
    let root = (2.0 * deviance).sqrt().copysign(z);
    let correction = if z.abs() < 1e-3 { skewness / 6.0 } else { 1.0 / root - 1.0 / z };
    Area::from_log(true, kernel, ln(normal_cdf(root) + exp(-deviance - LN_SQRT_2PI) * correction))
}

pub(super) fn gamma_area(a: f64, x: f64) -> Area {
    let (kernel, gap) = (gamma_kernel(a, x), a - x);
    if a > HUGE_SHAPE && gap.abs() < 3.0 * a.sqrt() {
        near_normal(kernel, -gap / a.sqrt(), deviance(a, x, gap), 2.0 / a.sqrt())
    } else if gap <= -1.0 {
        let terms = |m: f64| (m * (a - m), 2.0 * m + 1.0 - gap);
        Area::from_fraction(false, kernel, continued_fraction(1.0 - gap, terms))
    } else if a < TINY_SHAPE {
        let log = a * ln(x) - lgamma_step(1.0, a) + tiny_shape_series(a, |n| -x / n);
        Area::from_log(true, kernel, log)
    } else {
        Area::from_fraction(true, kernel, lower_fraction(a, gap, 0.0, x))
    }
}

/// The fraction of DiDonato and Morris (1992) for the lower tail of a beta distribution at `x`,
/// where `gap = a (1 - x) - b x`. As `b` grows with `bx = b x` fixed, it becomes the gamma's.
fn lower_fraction(a: f64, gap: f64, x: f64, bx: f64) -> f64 {
    continued_fraction((gap + 1.0) * (a / (a + 1.0)), |m| {
        let inverse = 1.0 / (a + (2.0 * m - 1.0));
        let (shared, before) = (m * ((bx - m * x) * inverse), a + (m - 1.0));
        let last = (a + m) / (a + 2.0 * m + 1.0) * (gap + 1.0 + m * (2.0 - x));
        (before * inverse * (before * x + bx) * shared, m + shared + last)
    })
}

pub(super) fn beta_area(a: f64, b: f64, x: f64, y: f64) -> Area {
    let gap = a * y - b * x;
    if gap < x - y {
        let mirrored = beta_area(b, a, y, x);
        return Area { lower: !mirrored.lower, ..mirrored };
    }
    let (kernel, sd) = (beta_kernel(a, b, x, y), harmonic(a, b).sqrt());
    if a.min(b) > HUGE_SHAPE && gap < 3.0 * sd {
        let total = deviance(a, (a + b) * x, gap) + deviance(b, (a + b) * y, -gap);
        near_normal(kernel, -gap / sd, total, 2.0 * (b - a) / (a + b) / sd)
    } else if a < TINY_SHAPE {
        let lead = a * ln_share(x, y) + lgamma_step(b, a) - lgamma_step(1.0, a);
        Area::from_log(true, kernel, lead + tiny_shape_series(a, |n| (n - b) * x / n))
    } else {
        Area::from_fraction(true, kernel, lower_fraction(a, gap, x, b * x))
    }
}

/// A tail of the gamma distribution with unit scale at `x >= 0`, for a finite `shape > 0`.
pub fn incomplete_gamma(shape: f64, x: f64, tail: Tail) -> f64 {
    gamma_area(shape, x).state(tail)
}

/// A tail of the beta distribution at `x`, where `y = 1 - x`, for finite shapes above 0.
pub fn incomplete_beta(a: f64, b: f64, x: f64, y: f64, tail: Tail) -> f64 {
    beta_area(a, b, x, y).state(tail)
}
