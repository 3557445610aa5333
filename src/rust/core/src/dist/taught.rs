//! The methods of a first course, which `mc_draw()` offers beside the fast ones.

use std::f64::consts::TAU;

use super::Family;
use crate::math::{cos_near, exp, ln, sin_near};
use crate::rng::Stream;

/// How to draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Auto,
    BoxMuller,
    ExpSum,
    Search,
    Mode,
    Alias,
}

impl Method {
    pub fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            "auto" => Self::Auto,
            "box_muller" => Self::BoxMuller,
            "exp_sum" => Self::ExpSum,
            "search" => Self::Search,
            "mode" => Self::Mode,
            "alias" => Self::Alias,
            _ => return None,
        })
    }
}

/// Two independent standard normals: a point with a uniform angle and an exponential squared
/// radius.
fn normal_pair(rng: &mut Stream) -> [f64; 2] {
    let (radius, angle) = ((-2.0 * ln(rng.uniform())).sqrt(), TAU * rng.uniform());
    [radius * cos_near(angle), radius * sin_near(angle)]
}

/// A source of standard normals that uses both of each pair.
pub fn box_muller(rng: &mut Stream) -> impl FnMut() -> f64 {
    let mut spare = None;
    move || {
        spare.take().unwrap_or_else(|| {
            let [first, second] = normal_pair(rng);
            spare = Some(second);
            first
        })
    }
}

/// Draws from a family that is made of normals.
pub fn fill_from_normals(family: Family, [a, b, _]: [f64; 3], rng: &mut Stream, out: &mut [f64]) {
    let mut normal = box_muller(rng);
    out.fill_with(|| match family {
        Family::Norm => a + b * normal(),
        Family::Lnorm => exp(a + b * normal()),
        Family::Chisq => (0..a as u16).map(|_| normal()).map(|z| z * z).sum(),
        _ => f64::NAN,
    });
}

/// Draws from a family that is made of exponentials, each of them minus the log of a uniform.
pub fn fill_from_sums(family: Family, [a, b, _]: [f64; 3], rng: &mut Stream, out: &mut [f64]) {
    let mut sum = |terms: f64| (0..terms as u16).fold(0.0, |sum, _| sum - ln(rng.uniform()));
    out.fill_with(|| match family {
        Family::Exp => sum(1.0) / a,
        Family::Chisq => 2.0 * sum(0.5 * a),
        Family::Gamma => b * sum(a),
        Family::Invgamma => b / sum(a),
        Family::Beta => {
            let part = sum(a);
            part / (part + sum(b))
        }
        _ => f64::NAN,
    });
}
