//! The gamma distribution. Draws are by the method of Marsaglia and Tsang (2000).

use crate::dist::law::{
    Form, INFINITY, Law, Use, are_positive, at_origin, is_quick_shape, provided, ratio,
};
use crate::math::special::{
    Tail, digamma, gamma_kernel, incomplete_gamma, inverse_gamma, lgamma, poisson_term,
};
use crate::math::vector::{self, Operand};
use crate::math::{exp, ln, ln_1p};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Gamma {
    shape: f64,
    scale: f64,
}

impl Law for Gamma {
    const ARITY: usize = 2;
    const HOISTED: &'static [usize] = &[1, 2];
    const DIGAMMA_OF: &'static [usize] = &[1];

    #[inline(always)]
    fn new([shape, scale, _]: [f64; 3]) -> Self {
        Self { shape, scale }
    }

    #[inline]
    fn form(self) -> Form {
        if self.shape < 0.0 || self.scale < 0.0 {
            Form::Invalid
        } else if self.shape == 0.0 || self.scale == 0.0 {
            Form::Atom(0.0)
        } else if self.shape == INFINITY {
            Form::Atom(INFINITY)
        } else {
            Form::Regular
        }
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        matches!(purpose, Use::Density | Use::Cdf) && self.scale == 0.0
    }

    fn log_density(self, x: f64) -> f64 {
        let z = x / self.scale;
        if x == 0.0 {
            at_origin(self.shape, -ln(self.scale))
        } else if self.shape < 1.0 {
            gamma_kernel(self.shape, z) - ln(x)
        } else {
            poisson_term(self.shape - 1.0, z) - ln(self.scale)
        }
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        incomplete_gamma(self.shape, q / self.scale, tail)
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        self.scale * inverse_gamma(self.shape, prob, tail)
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        let standard = StandardGamma::new(self.shape);
        #[inline(always)]
        move |rng: &mut Stream| self.scale * standard.draw(rng)
    }

    #[inline(always)]
    fn fill_quickly(p: &[Operand], rng: &mut Stream, out: &mut [f64]) -> bool {
        let suits = are_positive(p[0]) && are_positive(p[1]);
        if suits {
            // The roots go first, side by side, so that no draw waits for its own.
            vector::map(out, p[0], |shape| StandardGamma::new(shape).c);
            let (shapes, scales) = (p[0], p[1]);
            for (i, out) in out.iter_mut().enumerate() {
                *out = scales.at(i) * StandardGamma::with_width(shapes.at(i), *out).draw(rng);
            }
        }
        suits
    }

    #[inline(always)]
    fn term([shape, scale]: [f64; 2]) -> f64 {
        provided(is_quick_shape(shape), -lgamma(shape) - ln(scale))
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        let z = x / self.scale;
        term + (self.shape - 1.0) * ln(z) - z
    }

    fn digammas(self, _: f64) -> [f64; 2] {
        [digamma(self.shape), 0.0]
    }

    #[inline(always)]
    fn slopes(self, x: f64, digammas: [f64; 2]) -> [f64; 3] {
        let z = x / self.scale;
        [
            ratio(self.shape - 1.0, x) - 1.0 / self.scale,
            ln(z) - digammas[0],
            (z - self.shape) / self.scale,
        ]
    }
}

/// Draws with unit scale, for a finite shape above 0.
#[derive(Clone, Copy)]
pub struct StandardGamma {
    shape: f64,
    d: f64,
    c: f64,
}

impl StandardGamma {
    #[inline(always)]
    pub fn new(shape: f64) -> Self {
        Self::with_width(shape, 1.0 / (3.0 * Self::with_width(shape, 0.0).d.sqrt()))
    }

    #[inline(always)]
    fn with_width(shape: f64, c: f64) -> Self {
        Self { shape, d: shape + if shape < 1.0 { 2.0 / 3.0 } else { -1.0 / 3.0 }, c }
    }

    /// A draw with the shape raised by 1 if it is below 1: the cube of a normal, by rejection.
    #[inline(always)]
    fn raised(self, rng: &mut Stream) -> f64 {
        loop {
            let (t, u) = (self.c * rng.normal(), rng.uniform());
            let (root, square) = (1.0 + t, t * t);
            // The log of the chance to accept is 3 d (ln(1 + t) - t + t^2/2 - t^3/3). The remainder
            // of the series bounds it so closely that the logs are seldom needed.
            let nearest = if root < 1.0 { root } else { 1.0 };
            if u * nearest > 0.75 * self.d * (square * square) || Self::accepts(self.d, t, u) {
                return self.d * root * (root * root);
            }
        }
    }

    #[cold]
    fn accepts(d: f64, t: f64, u: f64) -> bool {
        ln_1p(-u) < d * (3.0 * (ln_1p(t) - t + t * t * (0.5 - t / 3.0)))
    }

    #[inline(always)]
    pub fn draw(self, rng: &mut Stream) -> f64 {
        let raised = self.raised(rng);
        if self.shape < 1.0 { raised * Self::lowering(self.shape, rng) } else { raised }
    }

    /// The factor that takes 1 from the shape of a draw, to leave `shape`.
    #[inline(never)]
    fn lowering(shape: f64, rng: &mut Stream) -> f64 {
        exp(-rng.exponential() / shape)
    }

    /// The log of a draw, which a small shape cannot make underflow.
    pub fn draw_log(self, rng: &mut Stream) -> f64 {
        let log = ln(self.raised(rng));
        if self.shape < 1.0 { (log - rng.exponential() / self.shape).max(f64::MIN) } else { log }
    }
}
