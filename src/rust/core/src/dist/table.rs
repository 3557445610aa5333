//! A distribution on finitely many values, and the three taught ways to draw from one.

use rand::Rng;

use crate::math::special::Tail;
use crate::rng::Stream;

pub struct Table {
    /// Increasing, each with a mass above 0.
    values: Vec<f64>,
    mass: Vec<f64>,
    /// The mass up to and including each value, and the mass beyond it.
    below: Vec<f64>,
    above: Vec<f64>,
    mode: usize,
    cells: Vec<Cell>,
}

/// One of the equally likely cells of an alias table: the first value if a uniform 64-bit number is
/// below `split`, and otherwise the second.
#[derive(Clone, Copy)]
struct Cell {
    split: u64,
    values: [f64; 2],
}

impl Table {
    /// From pairs of a value and its weight, in any order and with repeats. `None` unless the
    /// values are finite and the weights can be scaled into probabilities.
    pub fn new(mut pairs: Vec<(f64, f64)>) -> Option<Self> {
        let largest = pairs.iter().fold(0.0, |largest, pair| pair.1.max(largest));
        let valid = |&(value, weight): &(f64, f64)| value.is_finite() && weight / largest >= 0.0;
        if pairs.is_empty() || !pairs.iter().all(valid) {
            return None;
        }
        pairs.retain(|pair| pair.1 > 0.0);
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let groups = || pairs.chunk_by(|a, b| a.0 == b.0);
        let values: Vec<f64> = groups().map(|group| group[0].0).collect();
        let weight = |group: &[(f64, f64)]| group.iter().map(|pair| pair.1 / largest).sum::<f64>();
        let total = weight(&pairs);
        let mass: Vec<f64> = groups().map(|group| weight(group) / total).collect();
        let (mut below, mut above) = (mass.clone(), vec![0.0; mass.len()]);
        for (i, back) in (1..mass.len()).zip((1..mass.len()).rev()) {
            below[i] = (below[i - 1] + mass[i]).min(1.0);
            above[back - 1] = (above[back] + mass[back]).min(1.0);
        }
        *below.last_mut()? = 1.0;
        let mode = (0..mass.len()).fold(0, |best, i| if mass[i] > mass[best] { i } else { best });
        let cells = alias_cells(&values, &mass);
        Some(Self { values, mass, below, above, mode, cells })
    }

    pub fn mass(&self, x: f64) -> f64 {
        let i = self.values.partition_point(|&value| value < x);
        if self.values.get(i) == Some(&x) { self.mass[i] } else { 0.0 }
    }

    pub fn cdf(&self, q: f64, tail: Tail) -> f64 {
        match self.values.partition_point(|&value| value <= q).checked_sub(1) {
            None => tail.certain(false),
            Some(i) => {
                tail.state(tail.lower, if tail.lower { self.below[i] } else { self.above[i] })
            }
        }
    }

    pub fn quantile(&self, prob: f64, tail: Tail) -> f64 {
        // The slack keeps a rounded value of the CDF from passing on to the next value.
        let (p, slack) = (tail.read(tail.lower, prob), 16.0 * f64::EPSILON);
        let i = if tail.lower && p < 1.0 {
            self.below.partition_point(|&below| below < p * (1.0 - slack))
        } else {
            let p = tail.read(false, prob);
            self.above.partition_point(|&above| above > p * (1.0 + slack))
        };
        self.values[i]
    }

    /// Inversion, comparing `u` with the CDF from the smallest value up.
    pub fn search(&self, u: f64) -> f64 {
        self.walk(0, u)
    }

    /// Inversion from the most likely value, which takes about a standard deviation of steps.
    pub fn search_from_mode(&self, u: f64) -> f64 {
        self.walk(self.mode, u)
    }

    fn walk(&self, mut i: usize, u: f64) -> f64 {
        while i > 0 && u <= self.below[i - 1] {
            i -= 1;
        }
        while u > self.below[i] {
            i += 1;
        }
        self.values[i]
    }

    /// Walker's alias method. The whole part of a scaled uniform picks a cell, and the rest a side.
    #[inline(always)]
    pub fn alias(&self, rng: &mut Stream) -> f64 {
        let scaled = u128::from(rng.next_u64()) * self.cells.len() as u128;
        let cell = &self.cells[(scaled >> 64) as usize];
        cell.values[usize::from(scaled as u64 >= cell.split)]
    }
}

/// Vose's construction: each value short of a cell's worth is topped up from one that has more.
fn alias_cells(values: &[f64], mass: &[f64]) -> Vec<Cell> {
    let mut cells: Vec<_> = values.iter().map(|&x| Cell { split: 0, values: [x; 2] }).collect();
    let mut share: Vec<f64> = mass.iter().map(|mass| mass * values.len() as f64).collect();
    let (mut poor, mut rich): (Vec<_>, Vec<_>) = (0..values.len()).partition(|&i| share[i] < 1.0);
    while let (Some(taker), Some(&giver)) = (poor.pop(), rich.last()) {
        cells[taker].split = (share[taker] * u64::MAX as f64) as u64;
        cells[taker].values[1] = values[giver];
        share[giver] = (share[giver] + share[taker]) - 1.0;
        if share[giver] < 1.0 {
            poor.extend(rich.pop());
        }
    }
    cells
}
