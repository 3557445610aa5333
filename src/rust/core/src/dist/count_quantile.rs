//! Quantiles of a law on the whole numbers, by searching its distribution function.

use super::law::Law;
use crate::math::special::{Tail, normal_quantile};

/// The least count whose lower tail reaches `prob`. The moments only choose where to start.
pub fn count_quantile(law: impl Law, prob: f64, tail: Tail, mean: f64, variance: f64) -> f64 {
    // A probability that is a value of the CDF but for rounding must give that count.
    let slack = if tail.log {
        -2e-14 * prob
    } else {
        4.0 * f64::EPSILON * prob + 2e-14 * prob.min(1.0 - prob)
    };
    let (least, most) = law.support();
    let reaches = |k: f64| {
        k >= most
            || k >= least && {
                let value = law.cdf(k, tail);
                if tail.lower { value >= prob - slack } else { value <= prob + slack }
            }
    };
    let guess = libm::rint(mean + variance.sqrt() * normal_quantile(prob, tail));
    let start = guess.max(least).min(most.min(f64::MAX));
    // Stride away from the guess until the answer is passed, then halve the bracket.
    let downwards = reaches(start);
    let (mut near, mut stride) = (start, libm::ceil(start * f64::EPSILON).max(1.0));
    let (mut low, mut high) = loop {
        let far = (if downwards { near - stride } else { near + stride }).clamp(least - 1.0, most);
        if far < least || far == near || reaches(far) != downwards {
            break if downwards { (far, near) } else { (near, far) };
        }
        (near, stride) = (far, 2.0 * stride);
    };
    loop {
        let middle = libm::floor(0.5 * low + 0.5 * high);
        if middle <= low || middle >= high {
            return high;
        }
        *if reaches(middle) { &mut high } else { &mut low } = middle;
    }
}
