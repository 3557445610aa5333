//! Statistics that test whether numbers in [0, 1] are independent uniforms. Most are described in
//! Knuth's Seminumerical Algorithms, section 3.3.2.

use crate::math::{exp, ln};

/// The most cells in a serial test, and the most birthdays.
const MOST_CELLS: usize = 1 << 20;
const MOST_BIRTHDAYS: usize = 1 << 19;

/// Pearson's statistic on `cells` cells, which `count` observations fell into.
pub struct ChiSquare {
    pub statistic: f64,
    pub cells: usize,
    pub count: usize,
}

/// Which of `parts` equal parts of [0, 1] holds `u`.
fn part(u: f64, parts: usize) -> usize {
    ((u * parts as f64) as usize).min(parts - 1)
}

/// How many non-overlapping tuples of `dimension` numbers fall in each cell of a grid.
pub fn cell_counts(u: &[f64], dimension: usize, parts: usize) -> Vec<u32> {
    let mut counts = vec![0; parts.pow(dimension as u32)];
    for tuple in u.chunks_exact(dimension) {
        counts[tuple.iter().fold(0, |cell, &u| cell * parts + part(u, parts))] += 1;
    }
    counts
}

/// Whether tuples fill the unit cube evenly, on a grid with about `per_cell` in each cell.
pub fn serial(u: &[f64], dimension: usize, per_cell: usize) -> ChiSquare {
    let count = u.len() / dimension;
    let wanted = (count / per_cell).min(MOST_CELLS) as f64;
    let counts = cell_counts(u, dimension, (exp(ln(wanted) / dimension as f64) as usize).max(2));
    let expected = count as f64 / counts.len() as f64;
    let squares: f64 = counts.iter().map(|&seen| f64::from(seen) - expected).map(|d| d * d).sum();
    ChiSquare { statistic: squares / expected, cells: counts.len(), count }
}

/// The number of runs up and down, in standard deviations from its mean.
pub fn runs(u: &[f64]) -> f64 {
    let turns = u.windows(3).filter(|w| (w[1] > w[0]) != (w[2] > w[1])).count();
    let n = u.len() as f64;
    ((turns + 1) as f64 - (2.0 * n - 1.0) / 3.0) / ((16.0 * n - 29.0) / 90.0).sqrt()
}

/// Whether the waits between visits to [0, 1/4) are geometric.
pub fn gaps(u: &[f64]) -> ChiSquare {
    const P: f64 = 0.25;
    // The last cell takes all longer waits, and every cell expects at least ten.
    let cells = (ln(10.0 / (u.len() as f64 * P * P)) / ln(1.0 - P)).max(1.0) as usize + 1;
    let (mut counts, mut wait) = (vec![0.0; cells], 0);
    for &u in u {
        if u < P {
            counts[wait.min(cells - 1)] += 1.0;
        }
        wait = if u < P { 0 } else { wait + 1 };
    }
    let count: f64 = counts.iter().sum();
    let (mut statistic, mut left) = (0.0, count.max(u.len() as f64 * P / 2.0));
    for (i, seen) in counts.iter().enumerate() {
        let expected = if i + 1 < cells { left * P } else { left };
        statistic += (seen - expected) * (seen - expected) / expected;
        left -= expected;
    }
    ChiSquare { statistic, cells, count: count as usize }
}

/// The correlation at `lag`, using the mean and variance that uniforms have.
pub fn autocorrelation(u: &[f64], lag: usize) -> f64 {
    let products: f64 = u.iter().zip(&u[lag..]).map(|(a, b)| (a - 0.5) * (b - 0.5)).sum();
    12.0 * products / (u.len() - lag) as f64
}

/// Marsaglia's birthday spacings, with each pair of numbers naming a day. Returns how many gaps
/// between the sorted days repeat an earlier gap, and the mean of that count, which is Poisson.
pub fn birthday_spacings(u: &[f64]) -> (usize, f64) {
    let n = (u.len() / 2).min(MOST_BIRTHDAYS);
    // A mean of sqrt(n) / 2 gives a fine-grained p-value, and the Poisson law still holds.
    let cube = n as f64 * n as f64 * n as f64;
    let parts = (cube / (2.0 * (n as f64).sqrt())).sqrt() as usize;
    let day =
        |pair: &[f64]| part(pair[0], parts) as u64 * parts as u64 + part(pair[1], parts) as u64;
    let mut days: Vec<_> = u.chunks_exact(2).take(n).map(day).collect();
    days.sort_unstable();
    let mut spacings: Vec<_> = days.windows(2).map(|pair| pair[1] - pair[0]).collect();
    spacings.sort_unstable();
    let repeats = spacings.windows(2).filter(|pair| pair[0] == pair[1]).count();
    (repeats, cube / (4.0 * parts as f64 * parts as f64))
}
