//! The heights of a target and its envelope, kept with a sample for its plot.

use crate::math::exp;

/// The points in each of the two grids: one over the bulk of the draws and one over their range.
const POINTS: usize = 192;

/// Increasing points around the `draws`, within `bounds`. They are whole numbers if `whole` is set.
pub fn grid(draws: &[f64], bounds: [f64; 2], whole: bool) -> Vec<f64> {
    let mut sorted = draws[..draws.len().min(1024)].to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let mut points = Vec::new();
    for (skipped, margin) in [(0, 0.5), (sorted.len() / 10, 1.0)] {
        let (low, high) = (sorted[skipped], sorted[sorted.len() - 1 - skipped]);
        let from = (low - margin * (high - low)).max(bounds[0]);
        let to = (high + margin * (high - low)).min(bounds[1]);
        let even = (0..=POINTS).map(|i| (from + (to - from) * i as f64 / POINTS as f64).min(to));
        points.extend(even.map(|x| if whole { x.round() } else { x }));
    }
    points.sort_unstable_by(f64::total_cmp);
    points.dedup();
    points
}

/// Heights on the scale of a histogram with area one.
#[derive(Default)]
pub struct Curves {
    pub x: Vec<f64>,
    pub target: Vec<f64>,
    pub envelope: Vec<f64>,
}

impl Curves {
    /// `log_mass` is the log of the target's integral; `None` takes it from the curve itself.
    /// Points at which the target is not defined are left out.
    pub fn new(x: &[f64], log_target: &[f64], log_envelope: &[f64], log_mass: Option<f64>) -> Self {
        let defined: Vec<_> = (0..x.len()).filter(|&i| log_target[i] < f64::INFINITY).collect();
        let top = defined.iter().map(|&i| log_target[i]).fold(f64::NEG_INFINITY, f64::max);
        let trapezoid = |pair: &[usize]| {
            let (i, j) = (pair[0], pair[1]);
            (x[j] - x[i]) * (exp(log_target[i] - top) + exp(log_target[j] - top)) / 2.0
        };
        let area =
            log_mass.map_or_else(|| defined.windows(2).map(trapezoid).sum(), |m| exp(m - top));
        let scaled = |logs: &[f64]| -> Vec<f64> {
            defined.iter().filter_map(|&i| logs.get(i)).map(|h| exp(h - top) / area).collect()
        };
        let x = defined.iter().map(|&i| x[i]).collect();
        Self { x, target: scaled(log_target), envelope: scaled(log_envelope) }
    }
}
