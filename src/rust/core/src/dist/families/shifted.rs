//! A law on the whole line, moved by a location and stretched by a scale.

use std::marker::PhantomData;

use crate::dist::law::{Form, INFINITY, Law, Use};
use crate::math::ln;
use crate::math::special::Tail;
use crate::rng::Stream;

/// The member with location 0 and scale 1.
pub trait Standard: Copy {
    /// The integral of the exponential of [`Standard::log_kernel`].
    const MASS: f64;

    /// Without branches, as is [`Standard::pull`].
    fn log_kernel(z: f64) -> f64;

    /// Minus the derivative of the log kernel.
    fn pull(z: f64) -> f64;

    fn cdf(z: f64, tail: Tail) -> f64;

    fn quantile(prob: f64, tail: Tail) -> f64;

    fn draw(rng: &mut Stream) -> f64;
}

#[derive(Clone, Copy)]
pub struct Shifted<S> {
    location: f64,
    scale: f64,
    standard: PhantomData<S>,
}

impl<S: Standard> Law for Shifted<S> {
    const ARITY: usize = 2;
    const HOISTED: &'static [usize] = &[2];

    #[inline(always)]
    fn new([location, scale, _]: [f64; 3]) -> Self {
        Self { location, scale, standard: PhantomData }
    }

    #[inline]
    fn form(self) -> Form {
        if self.scale == 0.0 {
            Form::Atom(self.location)
        } else {
            Form::regular_if(self.scale > 0.0)
        }
    }

    #[inline]
    fn refuses(self, purpose: Use) -> bool {
        match purpose {
            Use::Density | Use::Cdf => self.scale == 0.0,
            Use::Quantile => false,
            Use::Draw => self.scale == INFINITY,
        }
    }

    #[inline(always)]
    fn support(self) -> (f64, f64) {
        (-INFINITY, INFINITY)
    }

    fn log_density(self, x: f64) -> f64 {
        self.quick(x, Self::term([self.scale, 0.0]))
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        S::cdf((q - self.location) / self.scale, tail)
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        self.location + self.scale * S::quantile(prob, tail)
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        #[inline(always)]
        move |rng: &mut Stream| self.location + self.scale * S::draw(rng)
    }

    #[inline(always)]
    fn term([scale, _]: [f64; 2]) -> f64 {
        -ln(S::MASS * scale)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        term + S::log_kernel((x - self.location) / self.scale)
    }

    #[inline(always)]
    fn slopes(self, x: f64, _: [f64; 2]) -> [f64; 3] {
        let precision = 1.0 / self.scale;
        let z = (x - self.location) * precision;
        let pull = S::pull(z) * precision;
        [-pull, pull, pull * z - precision]
    }
}
