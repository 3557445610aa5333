//! A quantile function as a piecewise polynomial.
//!
//! On each piece, x is interpolated as a function of the mass to its left, and the piece is halved
//! until the error in that mass is small. The idea is from Derflinger, Hörmann and Leydold (2010).

use crate::function::{Evaluator, Function};
use crate::rng::Stream;
use crate::run::Runner;
use crate::sample::{Guide, spacing};
use crate::{Error, Result};

pub const DEGREE: usize = 5;

/// The error in u that each piece is held to, leaving room under 1e-10 for that of integration.
pub const U_ERROR: f64 = 3e-11;

/// Chebyshev's extreme points on (0, 1).
const NODES: [f64; DEGREE + 1] = [0.0, 0.095_491_5, 0.345_491_5, 0.654_508_5, 0.904_508_5, 1.0];

const MOST_PIECES: usize = 50_000;

/// A distribution, as the mass that it gives to intervals.
pub trait Measure {
    /// Whether single points can have mass.
    const ATOMS: bool;

    /// The mass between each point and the next.
    fn masses(&mut self, points: &[f64]) -> Result<Vec<f64>>;
}

/// On `from..=to`, x is a polynomial in the share of `mass` that lies to its left.
#[derive(Clone, Copy)]
pub struct Piece {
    from: f64,
    to: f64,
    mass: f64,
    per_mass: f64,
    coefficients: [f64; DEGREE],
}

impl Piece {
    pub fn linear(from: f64, to: f64, mass: f64) -> Self {
        let mut coefficients = [0.0; DEGREE];
        coefficients[0] = to - from;
        Self { from, to, mass, per_mass: (1.0 / mass).min(f64::MAX), coefficients }
    }

    /// The polynomial through the points `x`, which have the `shares` of the mass to their left.
    fn through(x: &[f64; DEGREE + 1], shares: &[f64; DEGREE + 1], mass: f64) -> Self {
        let mut c = x.map(|value| value - x[0]);
        // Newton's divided differences, and then his form multiplied out.
        for order in 1..=DEGREE {
            for i in (order..=DEGREE).rev() {
                c[i] = (c[i] - c[i - 1]) / (shares[i] - shares[i - order]);
            }
        }
        for k in (0..DEGREE).rev() {
            for i in k..DEGREE {
                c[i] -= shares[k] * c[i + 1];
            }
        }
        Self {
            coefficients: std::array::from_fn(|i| c[i + 1]),
            ..Self::linear(x[0], x[DEGREE], mass)
        }
    }

    #[inline(always)]
    fn at(&self, share: f64) -> f64 {
        let x = self.from + self.coefficients.iter().rev().fold(0.0, |sum, c| (sum + c) * share);
        let x = if x < self.from { self.from } else { x };
        if x > self.to { self.to } else { x }
    }
}

/// The errors allowed on one piece, in units of mass.
pub struct Tolerance {
    pub interpolation: f64,
    pub integration: f64,
}

/// Appends to `pieces` until they cover the increasing `knots`.
pub fn cover<M: Measure>(
    measure: &mut M,
    knots: &[f64],
    tolerance: &Tolerance,
    pieces: &mut Vec<Piece>,
    runner: &Runner,
) -> Result<()> {
    let mut waiting: Vec<_> = knots.windows(2).rev().map(|pair| (pair[0], pair[1])).collect();
    while let Some((from, to)) = waiting.pop() {
        runner.check()?;
        match fit(measure, from, to, tolerance)? {
            Some(piece) => pieces.extend((piece.mass > 0.0).then_some(piece)),
            None => waiting.extend([(from.midpoint(to), to), (from, from.midpoint(to))]),
        }
        if pieces.len() > MOST_PIECES {
            let message = "The distribution is too rough near {point} to be inverted accurately. \
                           Narrow it with `lower` and `upper`, or use rej_sample().";
            return Err(Error::new("rough", message).with("point", &[from]));
        }
    }
    Ok(())
}

/// The piece from `from` to `to`, or `None` if it must be halved.
fn fit<M: Measure>(m: &mut M, from: f64, to: f64, tolerance: &Tolerance) -> Result<Option<Piece>> {
    let mut x = NODES.map(|node| (from + node * (to - from)).min(to));
    x[DEGREE] = to;
    let parts = m.masses(&x)?;
    let mass: f64 = parts.iter().sum();
    let doubles = (to - from) / spacing(from.abs().max(to.abs()));
    if M::ATOMS && [from, to].contains(&from.midpoint(to)) {
        // R's discrete CDFs jump 1e-7 before each whole number.
        let at =
            if (to.round() - to - 1e-7).abs() < 2e-9 + 2.0 * spacing(to) { to.round() } else { to };
        return Ok(Some(Piece::linear(at, at, mass)));
    } else if mass <= tolerance.integration || (!M::ATOMS && doubles < 64.0) {
        return Ok(Some(Piece::linear(from, to, mass)));
    } else if doubles < 64.0 || parts.contains(&0.0) {
        return Ok(None);
    }
    let mut shares = [0.0; DEGREE + 1];
    (0..DEGREE).for_each(|i| shares[i + 1] = shares[i] + parts[i] / mass);
    let small = mass <= tolerance.interpolation;
    // Beside a pole, a polynomial can pass the tests below and still be far off at its very end.
    let heights = (0..DEGREE).map(|i| parts[i] / (NODES[i + 1] - NODES[i]));
    if !small && heights.clone().fold(0.0, f64::max) > 4.0 * heights.fold(f64::MAX, f64::min) {
        return Ok(None);
    }
    let piece =
        if small { Piece::linear(from, to, mass) } else { Piece::through(&x, &shares, mass) };
    // The error peaks about midway between nodes, where half of each part should lie on each side.
    let mut tests = vec![from];
    for i in 0..DEGREE {
        let middle = if small {
            x[i].midpoint(x[i + 1])
        } else {
            piece.at(shares[i].midpoint(shares[i + 1]))
        };
        if !(middle > x[i] && middle < x[i + 1]) {
            return Ok(None);
        }
        tests.extend([middle, x[i + 1]]);
    }
    // No method can do better than the mass of one double.
    let grain = 2.0 * mass / doubles;
    let halves = m.masses(&tests)?;
    let good = halves.chunks(2).zip(&parts).all(|(half, part)| {
        (half[0] - part / 2.0).abs() <= tolerance.interpolation + grain
            && (half[0] + half[1] - part).abs() <= tolerance.integration + grain
    });
    Ok(good.then_some(piece))
}

/// The tabulated quantile function.
pub struct Table {
    pieces: Vec<Piece>,
    guide: Guide,
}

impl Table {
    pub(super) fn new(pieces: Vec<Piece>) -> Result<Self> {
        if pieces.is_empty() {
            let message = "The distribution has no mass between `lower` and `upper`.";
            return Err(Error::new("zero_target", message));
        }
        Ok(Self { guide: Guide::new(pieces.iter().map(|piece| piece.mass), 16), pieces })
    }

    /// The total mass, in the units of the measure.
    pub fn total(&self) -> f64 {
        self.guide.total
    }

    /// The quantile at `u`, which is in `[0, 1)`.
    #[inline(always)]
    pub fn quantile(&self, u: f64) -> f64 {
        let (i, mass) = self.guide.locate(u);
        self.pieces[i].at(mass * self.pieces[i].per_mass)
    }
}

impl Function for Table {
    fn inputs(&self) -> usize {
        1
    }

    fn outputs(&self) -> usize {
        1
    }

    fn evaluator<'a>(&'a self, _: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        Ok(Box::new(self))
    }
}

impl Evaluator for &Table {
    fn eval(&mut self, _: usize, points: &[f64], out: &mut [f64], _: &mut Stream) -> Result<()> {
        out.iter_mut().zip(points).for_each(|(x, &u)| *x = self.quantile(u));
        Ok(())
    }
}
