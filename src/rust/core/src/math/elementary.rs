//! `exp`, `ln`, `sin` and `cos` without branches or tables, so that loops over them vectorise.
//!
//! Each reduces its argument and sums a Taylor series. They are good to 2 units in the last place.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, LN_2, LOG2_E};

/// Adding this rounds to an integer and leaves that integer in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// The leading 32 bits of `x`: their product with a small integer is exact.
const fn leading(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & !0x1f_ffff)
}

const LN_2_HIGH: f64 = leading(LN_2);
/// The literal is what the double `LN_2` lacks of log 2.
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// `sign^i / (first + step * i)!` for each `i`.
const fn taylor<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut i, mut k, mut factorial, mut numerator) = (0, 0, 1.0, 1.0);
    while i < N {
        while k < first + step * i {
            k += 1;
            factorial *= k as f64;
        }
        terms[i] = numerator / factorial;
        numerator *= sign;
        i += 1;
    }
    terms
}

/// A polynomial with a multiple of four terms, in groups that the processor can overlap.
#[inline(always)]
const fn polynomial<const N: usize>(x: f64, c: &[f64; N]) -> f64 {
    let square = x * x;
    let fourth = square * square;
    let mut i = N - 4;
    let mut total = (c[i] + c[i + 1] * x) + (c[i + 2] + c[i + 3] * x) * square;
    while i > 0 {
        i -= 4;
        total = ((c[i] + c[i + 1] * x) + (c[i + 2] + c[i + 3] * x) * square) + total * fourth;
    }
    total
}

/// 2 to the power of the integer that `ROUNDER` was added to.
#[inline(always)]
const fn power_of_two(rounded: f64) -> f64 {
    f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

#[inline(always)]
pub const fn exp(x: f64) -> f64 {
    const SERIES: [f64; 12] = taylor(2, 1, 1.0);
    let x = x.clamp(-746.0, 710.0);
    let k = (x * LOG2_E + ROUNDER) - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    let near_one = 1.0 + (r + r * r * polynomial(r, &SERIES));
    // Two factors, so that each stays a normal number when the result is not.
    let half = 0.5 * k + ROUNDER;
    near_one * power_of_two(half) * power_of_two((k - (half - ROUNDER)) + ROUNDER)
}

const TWO_52: f64 = (1u64 << 52) as f64;

/// The log of `x / 2^halvings`, for a positive `x` that is a normal number.
#[inline(always)]
const fn ln_scaled(x: f64, halvings: f64) -> f64 {
    const SERIES: [f64; 8] =
        [2. / 5., 2. / 7., 2. / 9., 2. / 11., 2. / 13., 2. / 15., 2. / 17., 2. / 19. + 2.4e-3];
    // Split into 2^k * m with m between 1/sqrt(2) and sqrt(2).
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let k = f64::from_bits((shifted >> 52) | TWO_52.to_bits()) - (TWO_52 + 1023.0 + halvings);
    let f = f64::from_bits((shifted & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits()) - 1.0;
    // log(1 + f) = 2 atanh(s) = f - s (f - tail); the last coefficient absorbs the terms left out.
    let s = f / (2.0 + f);
    let z = s * s;
    let tail = z * (2.0 / 3.0 + z * polynomial(z, &SERIES));
    k * LN_2_HIGH + (f - (s * (f - tail) - k * LN_2_LOW))
}

/// [`ln`] for a positive `x` that is a normal number: the same bits for two thirds of the work.
#[inline(always)]
pub fn ln_normal(x: f64) -> f64 {
    ln_scaled(x, 0.0)
}

#[inline(always)]
pub const fn ln(x: f64) -> f64 {
    let tiny = x < f64::MIN_POSITIVE;
    let value = ln_scaled(if tiny { x * TWO_52 } else { x }, if tiny { 52.0 } else { 0.0 });
    let special = if x == 0.0 { f64::NEG_INFINITY } else { x };
    let special = if x < 0.0 { f64::NAN } else { special };
    if (x > 0.0) & (x < f64::INFINITY) { value } else { special }
}

/// `ln(1 + x)`, accurate near zero.
#[inline(always)]
pub fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    let lost = (x - (sum - 1.0)) / sum;
    ln(sum) + if (sum > 0.0) & (sum < f64::INFINITY) { lost } else { 0.0 }
}

/// The largest magnitude that [`sin_near`] and [`cos_near`] reduce accurately.
pub const TRIG_LIMIT: f64 = 1e6;

/// The sine of `x` plus `quarters` right angles.
#[inline(always)]
fn turned_sine(x: f64, quarters: u64) -> f64 {
    // pi / 2 as the sum of two 33-bit numbers and a remainder.
    const PARTS: [f64; 3] =
        [1.570_796_326_734_125_6, 6.077_100_506_303_966e-11, 2.022_266_248_795_950_6e-21];
    const SINE: [f64; 8] = taylor(3, 2, -1.0);
    const COSINE: [f64; 8] = taylor(2, 2, -1.0);
    let rounded = x * FRAC_2_PI + ROUNDER;
    let k = rounded - ROUNDER;
    let r = ((x - k * PARTS[0]) - k * PARTS[1]) - k * PARTS[2];
    let z = r * r;
    let quadrant = rounded.to_bits().wrapping_add(quarters);
    let sine = r - r * z * polynomial(z, &SINE);
    let cosine = 1.0 - z * polynomial(z, &COSINE);
    let value = if quadrant & 1 == 0 { sine } else { cosine };
    f64::from_bits(value.to_bits() ^ ((quadrant & 2) << 62))
}

/// The sine, for `|x| <= TRIG_LIMIT`.
#[inline(always)]
pub fn sin_near(x: f64) -> f64 {
    turned_sine(x, 0)
}

/// The cosine, for `|x| <= TRIG_LIMIT`.
#[inline(always)]
pub fn cos_near(x: f64) -> f64 {
    turned_sine(x, 1)
}

pub fn sin(x: f64) -> f64 {
    if x.abs() <= TRIG_LIMIT { sin_near(x) } else { libm::sin(x) }
}

pub fn cos(x: f64) -> f64 {
    if x.abs() <= TRIG_LIMIT { cos_near(x) } else { libm::cos(x) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(ours: fn(f64) -> f64, system: fn(f64) -> f64, points: &[f64]) {
        for &x in points {
            let (got, want) = (ours(x), system(x));
            let apart = (got.to_bits() as i128 - want.to_bits() as i128).abs();
            assert!(apart <= 2 || got == want || (got.is_nan() && want.is_nan()), "at {x}: {got}");
        }
    }

    #[test]
    fn agree_with_the_system_library() {
        let mut points = vec![0.0, 1.0, -1.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 5e-324];
        for i in -100_000..100_000 {
            let u = f64::from(i) / 100_000.0;
            points.extend([u * 3.0, u * 750.0, u * 1.1e6, (u * 740.0).exp(), -(u * 40.0).exp()]);
        }
        assert_close(exp, f64::exp, &points);
        assert_close(ln, f64::ln, &points);
        assert_close(ln_1p, f64::ln_1p, &points);
        assert_close(sin, f64::sin, &points);
        assert_close(cos, f64::cos, &points);
    }

    #[test]
    fn exact_where_the_answer_is() {
        assert_eq!([exp(0.0), ln(1.0), sin(0.0), cos(0.0), ln_1p(0.0)], [1.0, 0.0, 0.0, 1.0, 0.0]);
    }
}
