//! A member of a family, restricted to an interval.
//!
//! All sums are on the log scale and in the tail that the interval lies towards, so an interval far
//! beyond the reach of plain probabilities is as accurate as a central one.

use super::Family;
use crate::math::special::{Tail, ln_1m_exp, ln_add_exp};
use crate::math::{exp, ln};
use crate::rng::Stream;

/// Above this log probability, drawing until a value lands in the interval beats inversion.
const OFTEN_HIT: f64 = -1.5;

pub struct Truncated {
    family: Family,
    p: [f64; 3],
    pub from: f64,
    pub to: f64,
    /// The log probability of the interval.
    pub log_mass: f64,
}

impl Truncated {
    /// Both ends are included. `None` if the interval has no probability.
    pub fn new(family: Family, p: [f64; 3], from: f64, to: f64) -> Option<Self> {
        let (least, most) = family.support(&p);
        let (from, to) =
            if family.is_discrete() { (libm::ceil(from), libm::floor(to)) } else { (from, to) };
        if from.is_nan() || to.is_nan() || from.max(least) > to.min(most) {
            return None;
        }
        let mut this = Self { family, p, from: from.max(least), to: to.min(most), log_mass: 0.0 };
        if least < most {
            this.log_mass = this.log_between(this.before(), this.to);
        }
        this.log_mass.is_finite().then_some(this)
    }

    /// The point above which the interval starts.
    fn before(&self) -> f64 {
        self.from - f64::from(self.family.is_discrete())
    }

    fn log_tail(&self, q: f64, lower: bool) -> f64 {
        self.family.cdf(q, &self.p, lower, true)
    }

    /// The log probability of `a < X <= b` before truncation.
    fn log_between(&self, a: f64, b: f64) -> f64 {
        let (below, above) = (self.log_tail(b, true), self.log_tail(a, false));
        let (whole, lower) = (below.min(above), below < above);
        if a >= b || whole == f64::NEG_INFINITY {
            return f64::NEG_INFINITY;
        }
        let left_out = self.log_tail(if lower { a } else { b }, lower) - whole;
        if left_out > -1e-4 && !self.family.is_discrete() {
            // The tails all but cancel. If the density is as good as level, Simpson's rule is
            // exact.
            let [start, middle, end] =
                [a, 0.5 * (a + b), b].map(|x| self.family.log_density(x, &self.p));
            if (start - middle).abs() + (end - middle).abs() < 1e-3 {
                return middle
                    + ln((b - a) * (exp(start - middle) + 4.0 + exp(end - middle)) / 6.0);
            }
        }
        whole + ln_1m_exp(left_out)
    }

    pub fn cdf(&self, q: f64, tail: Tail) -> f64 {
        let q = if self.family.is_discrete() { libm::floor(q + 1e-7) } else { q };
        if q < self.from || q >= self.to {
            return tail.certain(q >= self.to);
        }
        let (below, above) = (self.log_between(self.before(), q), self.log_between(q, self.to));
        tail.state_log(below < above, below.min(above) - self.log_mass)
    }

    /// The quantile function, with its set-up done.
    pub fn inverse(&self) -> impl Fn(f64, Tail) -> f64 {
        let (under, over) = (self.log_tail(self.before(), true), self.log_tail(self.to, false));
        let [plain_under, plain_mass, plain_over] = [under, self.log_mass, over].map(exp);
        move |prob, tail| {
            let share = tail.read(true, prob);
            if (share == 0.0 || share == 1.0) && prob == tail.certain(share == 1.0) {
                return if share == 0.0 { self.from } else { self.to };
            }
            let lower = plain_under + plain_mass * share < 0.5;
            let plain =
                plain_mass * tail.read(lower, prob) + if lower { plain_under } else { plain_over };
            // Logs cost time, and are only needed where the probability would underflow.
            let x = if plain > 1e-290 {
                self.family.quantile(plain, &self.p, lower, false)
            } else {
                let inside = self.log_mass + tail.read_log(lower, prob);
                let log = ln_add_exp(if lower { under } else { over }, inside);
                self.family.quantile(log, &self.p, lower, true)
            };
            x.clamp(self.from, self.to)
        }
    }

    pub fn fill(&self, rng: &mut Stream, out: &mut [f64]) {
        if self.log_mass < OFTEN_HIT {
            let inverse = self.inverse();
            return out.fill_with(|| inverse(rng.uniform(), Tail::LOWER));
        }
        let mut kept = 0;
        while kept < out.len() {
            self.family.fill(&self.p, rng, &mut out[kept..]);
            let fresh = kept..out.len();
            for i in fresh {
                let x = out[i];
                out[kept] = x;
                kept += usize::from(!((x < self.from) | (x > self.to)));
            }
        }
    }
}
