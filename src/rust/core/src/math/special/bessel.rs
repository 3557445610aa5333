//! Modified Bessel functions of real order, as sums of positive terms taken from the largest out.

use std::f64::consts::PI;

use super::poisson_term;
use crate::math::{exp, ln, ln_1p};

/// R gives up on `besselI()` beyond this, and so that the two agree, so does [`bessel_i`].
const LARGEST_ARGUMENT: f64 = 1e5;

/// The sum of `term(1)`, `term(2)`, ..., which fall from 1, until they no longer count.
fn falling_sum(term: impl FnMut(f64) -> f64) -> f64 {
    (1..20_000).map(f64::from).map(term).take_while(|&term| term > 1e-18).sum()
}

/// The function of the first kind, times `exp(-x)` if `scaled`.
pub fn bessel_i(x: f64, nu: f64, scaled: bool) -> f64 {
    if x.is_nan() || !nu.is_finite() || x < 0.0 {
        return f64::NAN;
    }
    if nu < 0.0 {
        let reflected = bessel_i(x, -nu, scaled);
        if nu == libm::floor(nu) {
            return reflected;
        }
        let weight = 2.0 / PI * libm::sin(PI * (-nu % 2.0));
        let scale = if scaled { exp(-2.0 * x) } else { 1.0 };
        return reflected + weight * scale * bessel_k(x, nu, scaled);
    }
    if x > LARGEST_ARGUMENT {
        return if scaled { 0.0 } else { f64::INFINITY };
    }
    // Term k of the scaled power series is the product of two Poisson terms, at k and at k + nu.
    let (half, peak) = (0.5 * x, libm::floor(0.5 * (libm::hypot(x, nu) - nu)));
    let ratio = |k: f64| half / k * (half / (k + nu));
    let (mut above, mut below) = (1.0, 1.0);
    let rising = falling_sum(|j| {
        above *= ratio(peak + j);
        above
    });
    let sinking = falling_sum(|j| {
        below = if j > peak { 0.0 } else { below / ratio(peak + 1.0 - j) };
        below
    });
    let log = poisson_term(peak, half) + poisson_term(peak + nu, half) + ln_1p(rising + sinking);
    exp(if scaled { log } else { log + x })
}

/// The function of the second kind, times `exp(x)` if `scaled`.
pub fn bessel_k(x: f64, nu: f64, scaled: bool) -> f64 {
    if x.is_nan() || !nu.is_finite() || x < 0.0 {
        return f64::NAN;
    }
    if x == 0.0 || x == f64::INFINITY {
        return 1.0 / x.abs();
    }
    // Half the integral of exp(nu t - x cosh t) over the line, by the trapezoid rule, whose error
    // falls exponentially for such a function. `s` is the distance from the peak.
    let (nu, radius) = (nu.abs(), libm::hypot(x, nu));
    let (step, spare) = ((0.5 / radius.sqrt()).min(0.2), x * (x / (radius + nu)));
    let height = |s: f64| {
        let sinh = libm::sinh(0.5 * s);
        exp(-2.0 * spare * sinh * sinh - nu * (libm::expm1(s) - s))
    };
    let sum = 1.0 + falling_sum(|j| height(j * step)) + falling_sum(|j| height(-j * step));
    let peak = if nu / x < 1e300 { libm::asinh(nu / x) } else { ln(2.0 * nu) - ln(x) };
    let fall = if scaled { nu * (nu / (radius + x)) } else { radius };
    exp(nu * peak - fall + ln(0.5 * step * sum))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closed_forms_and_the_wronskian() {
        let close = |got: f64, want: f64| (got / want - 1.0).abs() < 2e-13;
        for x in [1e-8, 0.01, 0.7, 2.0, 9.0, 33.0, 500.0, 9e4] {
            assert!(close(bessel_k(x, 0.5, true), (PI / (2.0 * x)).sqrt()), "at {x}");
            let cosh = (1.0 + exp(-2.0 * x)) / (2.0 * PI * x).sqrt();
            assert!(close(bessel_i(x, -0.5, true), cosh), "at {x}");
            for nu in [0.0, 0.3, 1.0, 6.0, 17.5] {
                let product = |i, k| bessel_i(x, i, true) * bessel_k(x, k, true);
                assert!(close(product(nu, nu + 1.0) + product(nu + 1.0, nu), 1.0 / x), "{x} {nu}");
            }
        }
        assert_eq!([bessel_i(0.0, 0.0, false), bessel_i(0.0, 2.0, false)], [1.0, 0.0]);
    }
}
