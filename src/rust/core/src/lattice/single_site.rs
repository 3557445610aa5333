//! Gibbs and Metropolis updates of one site at a time.

use super::Potts;
use super::grid::{Grid, STRETCH};
use crate::Result;
use crate::math::exp;
use crate::rng::Stream;
use crate::run::{Runner, blocks};

/// Draws a site's class given its neighbours: each multiplies the weight of its own class by
/// `attraction`, which is `exp(beta)`.
pub(super) struct Conditional {
    attraction: f64,
    /// By class. Entry 0 takes the border's votes and is not used.
    weights: [f64; 256],
}

impl Conditional {
    pub fn new(beta: f64) -> Self {
        Self { attraction: exp(beta), weights: [0.0; 256] }
    }

    /// `own(c)` is the weight of class `c + 1` for a site with no neighbours.
    #[inline(always)]
    pub fn redraw(
        &mut self,
        grid: &mut Grid,
        (row, column): (usize, usize),
        own: impl Fn(usize) -> f64,
        rng: &mut Stream,
    ) {
        let classes = usize::from(grid.shape.classes);
        for (c, weight) in self.weights[1..=classes].iter_mut().enumerate() {
            *weight = own(c);
        }
        for class in grid.neighbours(grid.shape.cell(row, column)) {
            self.weights[usize::from(class)] *= self.attraction;
        }
        let mut total = 0.0;
        for weight in &mut self.weights[1..=classes] {
            total += *weight;
            *weight = total;
        }
        let level = rng.uniform() * total;
        let passed = self.weights[1..classes].iter().filter(|&&sum| sum <= level).count();
        grid.set(row, column, passed as u8 + 1);
    }
}

/// Redraws every site in turn, where there is no field.
pub(super) fn gibbs(grid: &mut Grid, beta: f64, rng: &mut Stream, runner: &Runner) -> Result<()> {
    let (shape, mut conditional) = (grid.shape, Conditional::new(beta));
    shape.each_column(runner, |column| {
        (0..shape.rows).for_each(|row| conditional.redraw(grid, (row, column), |_| 1.0, rng));
    })
}

/// Proposes another class at about as many sites as there are. Returns the share accepted.
///
/// Some moves are certain to be accepted, so visiting sites in a fixed order can trap the chain in
/// a cycle. They are picked at random, and so is the parity of their number.
pub(super) fn metropolis(
    grid: &mut Grid,
    model: &Potts,
    rng: &mut Stream,
    runner: &Runner,
) -> Result<f64> {
    let (shape, classes) = (grid.shape, usize::from(grid.shape.classes));
    // By whether the move is into class 2, and by the gain in like neighbours, from -4 to 4.
    let ratios = [-2.0, 2.0].map(|spin| -> [f64; 9] {
        std::array::from_fn(|gain| exp(model.beta * (gain as f64 - 4.0) + model.field * spin))
    });
    let (tried, mut accepted) = (shape.sites() + rng.below(2), 0);
    for stretch in blocks(tried, STRETCH) {
        for _ in stretch {
            let (row, column) = (rng.below(shape.rows), rng.below(shape.columns));
            let cell = shape.cell(row, column);
            let old = grid.cells[cell];
            let other = if classes == 2 { 1 } else { rng.below(classes - 1) as u8 + 1 };
            let new = other + u8::from(other >= old);
            let neighbours = grid.neighbours(cell);
            let like = |class| neighbours.iter().filter(|&&other| other == class).count();
            let moves = rng.uniform() < ratios[usize::from(new == 2)][4 + like(new) - like(old)];
            grid.set(row, column, if moves { new } else { old });
            accepted += usize::from(moves);
        }
        runner.check()?;
    }
    Ok(accepted as f64 / tried as f64)
}
