//! The Cauchy distribution. Draws are by inversion.

use std::f64::consts::PI;

use crate::dist::law::{Form, INFINITY, Law, Use};
use crate::math::special::Tail;
use crate::math::{cos_near, ln, sin_near};
use crate::rng::Stream;

#[derive(Clone, Copy)]
pub struct Cauchy {
    location: f64,
    scale: f64,
}

impl Law for Cauchy {
    const ARITY: usize = 2;
    const HOISTED: &'static [usize] = &[2];

    #[inline(always)]
    fn new([location, scale, _]: [f64; 3]) -> Self {
        Self { location, scale }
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
            Use::Quantile | Use::Draw => self.scale == INFINITY,
        }
    }

    #[inline(always)]
    fn support(self) -> (f64, f64) {
        (-INFINITY, INFINITY)
    }

    fn log_density(self, x: f64) -> f64 {
        self.quick(x, Self::term([self.scale, 0.0]))
    }

    fn density(self, x: f64) -> f64 {
        let z = (x - self.location) / self.scale;
        1.0 / (PI * self.scale * (1.0 + z * z))
    }

    fn cdf(self, q: f64, tail: Tail) -> f64 {
        let z = (q - self.location) / self.scale;
        tail.state(z < 0.0, libm::atan(1.0 / z.abs()) / PI)
    }

    fn quantile(self, prob: f64, tail: Tail) -> f64 {
        let lower = tail.lower_is_smaller(prob);
        let p = tail.read(lower, prob);
        let distance = if p > 0.25 { libm::tan(PI * (0.5 - p)) } else { 1.0 / libm::tan(PI * p) };
        self.location + self.scale * if lower { -distance } else { distance }
    }

    #[inline(always)]
    fn sampler(self) -> impl Fn(&mut Stream) -> f64 {
        #[inline(always)]
        move |rng: &mut Stream| {
            let angle = PI * (rng.uniform() - 0.5);
            self.location + self.scale * (sin_near(angle) / cos_near(angle))
        }
    }

    #[inline(always)]
    fn term([scale, _]: [f64; 2]) -> f64 {
        -ln(PI * scale)
    }

    #[inline(always)]
    fn quick(self, x: f64, term: f64) -> f64 {
        let z = (x - self.location) / self.scale;
        term - ln(1.0 + z * z)
    }

    #[inline(always)]
    fn slopes(self, x: f64, _: [f64; 2]) -> [f64; 3] {
        let z = (x - self.location) / self.scale;
        let pull = 2.0 * z / (self.scale * (1.0 + z * z));
        [-pull, pull, pull * z - 1.0 / self.scale]
    }
}
