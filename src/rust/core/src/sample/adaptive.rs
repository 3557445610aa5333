//! Adaptive rejection sampling without derivatives (Gilks 1992).
//!
//! A concave log density lies above each chord, and below the chord's extensions. The extensions
//! make an envelope, the chords a squeeze, and each point at which the density had to be evaluated
//! tightens both.

use super::survey::Survey;
use super::{Guide, block_rows, highest};
use crate::function::{Evaluator, Function};
use crate::math::{exp, ln, ln_1p};
use crate::rng::{Key, Stream};
use crate::run::Runner;
use crate::{Error, Result};

/// With this many points, about one draw in a thousand needs the density.
const MOST_POINTS: usize = 128;

/// Beyond this fall in the log density there is no mass that a uniform could reach.
const DEPTH: f64 = 50.0;

/// A straight line on the log scale.
#[derive(Clone, Copy)]
struct Line {
    x: f64,
    height: f64,
    slope: f64,
}

impl Line {
    fn through(a: (f64, f64), b: (f64, f64)) -> Self {
        Self { x: a.0, height: a.1, slope: (b.1 - a.1) / (b.0 - a.0) }
    }

    #[inline(always)]
    fn at(&self, x: f64) -> f64 {
        self.height + self.slope * (x - self.x)
    }
}

/// One exponential piece of the envelope.
#[derive(Clone)]
struct Piece {
    from: f64,
    to: f64,
    /// Anchored at the higher end of the piece.
    envelope: Line,
    squeeze: Line,
    mass: f64,
    /// `exp(-|slope| * width) - 1`.
    decay: f64,
}

impl Piece {
    fn new(from: f64, to: f64, line: Line, squeeze: Line) -> Self {
        let x = if line.slope > 0.0 { to } else { from };
        // A slope too slight to matter is made one that can be divided by.
        let steepness = line.slope.abs().max(1e-30 / (to - from));
        let slope = if line.slope > 0.0 { steepness } else { -steepness };
        let envelope = Line { x, height: line.at(x), slope };
        let decay = libm::expm1(-steepness * (to - from));
        Self { from, to, envelope, squeeze, mass: -exp(envelope.height) * decay / steepness, decay }
    }

    /// The point with the given `mass` between it and the higher end.
    #[inline(always)]
    fn invert(&self, mass: f64) -> f64 {
        let x = self.envelope.x + ln_1p(self.decay * (mass / self.mass)) / self.envelope.slope;
        x.max(self.from).min(self.to)
    }
}

#[derive(Clone)]
pub struct Hull {
    /// Increasing points, each with its log density less `top`.
    points: Vec<(f64, f64)>,
    support: [f64; 2],
    top: f64,
    pieces: Vec<Piece>,
    guide: Guide,
}

impl Hull {
    /// The first hull of a surveyed density, which must be log-concave.
    pub fn new(survey: &Survey) -> Result<Self> {
        let (x, log_f) = (&survey.x, &survey.log_f);
        let first = log_f.iter().position(|&h| h > -DEPTH).unwrap_or(0);
        let last = log_f.iter().rposition(|&h| h > -DEPTH).unwrap_or(0);
        let support = [
            x.get(first.wrapping_sub(1)).map_or(survey.bounds[0], |&x| x),
            x.get(last + 1).map_or(survey.bounds[1], |&x| x),
        ];
        let all: Vec<_> = (first..=last).map(|i| (x[i], log_f[i])).collect();
        check_concave(&all, survey.top)?;
        let mode = highest(log_f) - first;
        let width = x[last] - x[first];
        let mut points = spread_out(all[..=mode].iter().rev(), width);
        points.reverse();
        points.extend(&spread_out(all[mode..].iter(), width)[1..]);
        if points.len() < 3 || !(support[1] - support[0]).is_finite() {
            let message = "The target's mass is too narrow, near {point}, to be resolved in \
                           doubles. Shift or rescale the variable.";
            return Err(Error::new("rough", message).with("point", &[all[mode].0]));
        }
        let (pieces, guide) = Default::default();
        let mut hull = Self { points, support, top: survey.top, pieces, guide };
        hull.rebuild();
        Ok(hull)
    }

    fn rebuild(&mut self) {
        let points = &self.points;
        let chords: Vec<_> =
            points.windows(2).map(|pair| Line::through(pair[0], pair[1])).collect();
        let none = Line { x: 0.0, height: f64::NEG_INFINITY, slope: 0.0 };
        let mut pieces = Vec::with_capacity(2 * points.len());
        let mut push = |from: f64, to: f64, line: Line, squeeze: Line| {
            pieces.extend((to > from).then(|| Piece::new(from, to, line, squeeze)));
        };
        push(self.support[0], points[0].0, chords[0], none);
        for (i, &chord) in chords.iter().enumerate() {
            let (from, to) = (points[i].0, points[i + 1].0);
            let (before, after) = (chords.get(i.wrapping_sub(1)), chords.get(i + 1));
            // The neighbouring chords, extended, cross somewhere over this one.
            let crossing = match (before, after) {
                (Some(a), Some(b)) => from + (b.at(from) - a.at(from)) / (a.slope - b.slope),
                (Some(_), None) => to,
                (None, _) => from,
            };
            let crossing = crossing.max(from).min(to);
            before.into_iter().for_each(|&line| push(from, crossing, line, chord));
            after.into_iter().for_each(|&line| push(crossing, to, line, chord));
        }
        push(points[points.len() - 1].0, self.support[1], chords[chords.len() - 1], none);
        self.guide = Guide::new(pieces.iter().map(|piece| piece.mass), 4);
        self.pieces = pieces;
    }

    /// The log of the envelope at `x`, on the target's own scale.
    pub fn log_envelope(&self, x: f64) -> f64 {
        let piece = self.pieces.iter().find(|piece| (piece.from..=piece.to).contains(&x));
        piece.map_or(f64::NEG_INFINITY, |piece| piece.envelope.at(x) + self.top)
    }

    /// Fills `out` with draws, and returns the number of proposals.
    fn fill(
        &mut self,
        out: &mut [f64],
        log_target: &mut dyn Evaluator,
        rng: &mut Stream,
        runner: &Runner,
    ) -> Result<u64> {
        let mut proposals = 0;
        for slot in out {
            *slot = loop {
                proposals += 1;
                let (i, mass) = self.guide.locate(rng.uniform());
                let piece = &self.pieces[i];
                let x = piece.invert(mass);
                let (envelope, squeeze) = (piece.envelope.at(x), piece.squeeze.at(x));
                let u = rng.uniform();
                // As log u < u - 1, the first test spares most logarithms.
                if u - 1.0 <= squeeze - envelope || ln(u) <= squeeze - envelope {
                    break x;
                }
                runner.check()?;
                let log_f = log_target.value(&[x], rng)? - self.top;
                if exceeds(log_f, envelope, self.top) || exceeds(squeeze, log_f, self.top) {
                    return Err(not_concave(x));
                }
                self.tighten(x, log_f);
                if ln(u) <= log_f - envelope {
                    break x;
                }
            };
        }
        Ok(proposals)
    }

    fn tighten(&mut self, x: f64, log_f: f64) {
        let i = self.points.partition_point(|point| point.0 < x);
        let n = self.points.len();
        if log_f == f64::NEG_INFINITY && (i == 0 || i == n) {
            self.support[usize::from(i == n)] = x;
        } else {
            // Rounding would tilt the chord between two close points.
            let (a, b) = (self.points[i.clamp(1, n - 1) - 1].0, self.points[i.clamp(1, n - 1)].0);
            let crowded = (x - a).abs().min((x - b).abs()) < 1e-3 * (b - a);
            if crowded || n >= MOST_POINTS || log_f < -DEPTH {
                return;
            }
            self.points.insert(i, (x, log_f));
        }
        self.rebuild();
    }

    /// Fills `out` on all threads, each block adapting its own copy of the hull. Returns the number
    /// of proposals and the first block's final hull.
    pub fn sample(
        &self,
        log_target: &dyn Function,
        out: &mut [f64],
        key: Key,
        runner: &Runner,
    ) -> Result<(u64, Self)> {
        runner.expect(out.len());
        let blocks = out.chunks_mut(block_rows(8 * out.len(), 1 << 15));
        let work = |evaluator: &mut Box<dyn Evaluator + '_>, index, out: &mut [f64]| {
            let mut hull = self.clone();
            let proposals = hull.fill(out, &mut **evaluator, &mut key.stream(index), runner)?;
            runner.advance(out.len());
            Ok((proposals, (index == 0).then_some(hull)))
        };
        let results = runner.map(blocks, || log_target.evaluator(runner), work)?;
        let proposals = results.iter().map(|result| result.0).sum();
        Ok((
            proposals,
            results.into_iter().find_map(|result| result.1).unwrap_or_else(|| self.clone()),
        ))
    }
}

/// The first of `points`, which is the mode, and later ones that are well apart in place or height.
fn spread_out<'a>(points: impl Iterator<Item = &'a (f64, f64)>, width: f64) -> Vec<(f64, f64)> {
    let mut kept: Vec<(f64, f64)> = Vec::new();
    let mut points = points.peekable();
    while let Some(&point) = points.next() {
        let wanted = kept.last().is_none_or(|previous| {
            let apart = (point.0 - previous.0).abs() / width;
            let lower = point.1 < 2.0 * previous.1 - 0.1;
            apart > 1e-5 && (lower || apart > 0.1 || points.peek().is_none())
        });
        kept.extend(wanted.then_some(point));
    }
    kept
}

/// Whether the log density `a` is above `b` by more than rounding explains. Both are less `top`.
fn exceeds(a: f64, b: f64, top: f64) -> bool {
    a - b > 1e-7 + 1e-12 * top.abs() && exp(a) - exp(b) > 1e-14
}

/// Checks that points lie above the chords of their neighbours, both near and far.
fn check_concave(points: &[(f64, f64)], top: f64) -> Result<()> {
    let triples = [1, 8, 64, 512].into_iter().flat_map(|reach| {
        points.windows(2 * reach + 1).map(move |run| (run[0], run[reach], run[2 * reach]))
    });
    let dips = triples.filter(|&(a, dip, b)| exceeds(Line::through(a, b).at(dip.0), dip.1, top));
    // The highest dip is the one that a plot of the density would show.
    if let Some(dip) = dips.map(|triple| triple.1).max_by(|a, b| a.1.total_cmp(&b.1)) {
        return Err(not_concave(dip.0));
    }
    // A valley may be too deep for chords to show anything.
    let valley = points.iter().find(|point| point.1 < -DEPTH - 10.0);
    valley.map_or(Ok(()), |point| Err(not_concave(point.0)))
}

fn not_concave(x: f64) -> Error {
    let message = "The target is not log-concave: its log bends upwards near {point}. Adaptive \
                   rejection would give wrong draws. Use inv_sample(), which takes any density of \
                   one variable.";
    Error::new("not_log_concave", message).with("point", &[x])
}
