//! Log Poisson and binomial terms for real arguments, in the saddle-point form of Loader (2000),
//! which cancels the large logarithms before they are computed.

use super::gamma::{ASYMPTOTIC, stirling_error};
use super::{LN_SQRT_2PI, lbeta, lgamma};
use crate::math::{ln, ln_1p};

/// `x ln(x / mean) + mean - x`, given the difference `excess = x - mean`.
pub fn deviance(x: f64, mean: f64, excess: f64) -> f64 {
    let v = 0.5 * excess / (0.5 * x + 0.5 * mean);
    if v.abs() < 0.2 {
        // ln(x / mean) is 2 atanh(v).
        let odd = (1..12).rev().fold(0.0, |sum, k| (sum + 1.0 / f64::from(2 * k + 1)) * (v * v));
        return v * excess + x * (2.0 * v * odd);
    }
    let ratio = x / mean;
    x * if ratio.is_normal() { ln(ratio) } else { ln(x) - ln(mean) } - excess
}

/// The log of `mean^x exp(-mean) / x!`, for `x >= 0`.
pub fn poisson_term(x: f64, mean: f64) -> f64 {
    if x == 0.0 || mean == f64::INFINITY {
        -mean
    } else if x < ASYMPTOTIC {
        x * ln(mean) - mean - lgamma(x + 1.0)
    } else {
        -stirling_error(x) - deviance(x, mean, x - mean) - 0.5 * ln(x) - LN_SQRT_2PI
    }
}

/// The log of `x^shape exp(-x) / gamma(shape)`: the density of the log of a gamma variable.
pub fn gamma_kernel(shape: f64, x: f64) -> f64 {
    poisson_term(shape, x) + ln(shape)
}

/// `ln(p)`, where `q = 1 - p`.
pub(super) fn ln_share(p: f64, q: f64) -> f64 {
    if p > 0.5 { ln_1p(-q) } else { ln(p) }
}

/// The log probability of `hits` and `misses`, which have the chances `p` and `q = 1 - p`.
pub fn binomial_term(hits: f64, misses: f64, p: f64, q: f64) -> f64 {
    if hits == 0.0 {
        return if misses == 0.0 { 0.0 } else { misses * ln_share(q, p) };
    }
    if misses == 0.0 {
        return hits * ln_share(p, q);
    }
    let (n, excess) = (hits + misses, hits * q - misses * p);
    let stirling = stirling_error(n) - stirling_error(hits) - stirling_error(misses);
    let spread = 0.5 * ln(harmonic(hits, misses)) + LN_SQRT_2PI;
    stirling - deviance(hits, n * p, excess) - deviance(misses, n * q, -excess) - spread
}

/// `a b / (a + b)`, without overflow.
pub(super) fn harmonic(a: f64, b: f64) -> f64 {
    a.min(b) / (1.0 + a.min(b) / a.max(b))
}

/// The log of `x^a y^b / beta(a, b)`, with `y = 1 - x`: the density of a beta variable's log odds.
pub fn beta_kernel(a: f64, b: f64, x: f64, y: f64) -> f64 {
    if a.min(b) < ASYMPTOTIC {
        a * ln_share(x, y) + b * ln_share(y, x) - lbeta(a, b)
    } else {
        binomial_term(a, b, x, y) + ln(harmonic(a, b))
    }
}
