//! Stochastic gradient descent on the mean of a loss over the rows of a table.

use super::adam::{Adam, FIRST_STEP, decay};
use super::climb::Average;
use super::rows::{BadRow, Rows};
use super::sequence::Terms;
use super::{Path, RowFunction, Sequence};
use crate::error::try_filled;
use crate::math::linalg::{cholesky, solve_upper_transposed};
use crate::math::vector::{add_scaled, dot};
use crate::rng::{Key, Stream};
use crate::run::Runner;
use crate::{Error, Result};

/// The answer is the mean of the points of one in this many steps, at the end.
const AVERAGED: usize = 10;
/// The fewest and most rows for the test of convergence, and the most parameters it takes jointly.
const TESTED_ROWS: (usize, usize) = (256, 20_000);
const TESTED_JOINTLY: usize = 100;

pub struct DescentPlan<'a> {
    pub steps: usize,
    pub batch: usize,
    /// Adam, or plain steps against the gradient.
    pub adam: bool,
    /// Either the first step size, which then decays to zero, or every step size.
    pub first_step: Option<f64>,
    pub step_sizes: Option<Sequence<'a>>,
}

pub struct Descent {
    pub point: Vec<f64>,
    /// The mean loss over all rows.
    pub value: f64,
    /// With the mean loss of the batches since the point before.
    pub path: Path,
    pub converged: bool,
}

/// Deals out the rows in random order, and shuffles again when they run out. Every row is then used
/// equally often, which leaves far less noise in the answer than independent draws do.
struct Deck {
    rows: Vec<usize>,
    dealt: usize,
}

impl Deck {
    fn new(rows: usize) -> Result<Self> {
        let mut rows = try_filled(0, rows)?;
        rows.iter_mut().enumerate().for_each(|(i, row)| *row = i);
        Ok(Self { rows, dealt: 0 })
    }

    fn deal(&mut self, rng: &mut Stream) -> usize {
        let (top, count) = (self.dealt, self.rows.len());
        self.rows.swap(top, top + rng.below(count - top));
        self.dealt = (top + 1) % count;
        self.rows[top]
    }
}

pub fn descend(
    loss: RowFunction,
    start: &[f64],
    plan: &DescentPlan,
    key: Key,
    runner: &Runner,
) -> Result<Descent> {
    let (size, steps) = (loss.parameters, plan.steps);
    if start.len() != size || steps == 0 || !(1..=loss.rows).contains(&plan.batch) {
        return Err(Error::malformed("the plan of the descent is not valid"));
    }
    let (mut rows, mut deck, mut rng) =
        (Rows::new(loss, runner)?, Deck::new(loss.rows)?, key.stream(0));
    let (mut step_sizes, mut adam) = (Terms::of(plan.step_sizes, runner)?, Adam::new(size));
    let relative = plan.first_step.is_none() && step_sizes.is_none();
    let (mut point, mut downhill, mut batch) =
        (start.to_vec(), vec![0.0; size], vec![0; plan.batch]);
    let (mut average, mut path) = (Average::new(start), Path::new(steps, size));
    let (mut recent, mut first_slope) = (Average::new(&[0.0]), 0.0);
    runner.expect(steps);
    for t in 1..=steps {
        batch.fill_with(|| deck.deal(&mut rng));
        downhill.fill(0.0);
        let share = 1.0 / plan.batch as f64;
        let sum =
            rows.add_gradients(&point, batch.iter().copied(), -share, &mut downhill, &mut rng)?;
        recent.add(&[share * sum.map_err(|bad| bad.error("loss", &point, t == 1))?]);
        if path.pass(t - 1, &point, recent.point[0]) {
            recent.restart();
        }
        if t == 1 {
            first_slope = dot(&downhill, &downhill).sqrt();
        }
        let step = match &mut step_sizes {
            Some(step_sizes) => step_sizes.at(t, &mut rng)?,
            None => plan.first_step.unwrap_or(FIRST_STEP) * decay(t, steps),
        };
        if plan.adam {
            adam.step(&mut point, &downhill, step, relative);
        } else {
            add_scaled(&mut point, step, &downhill);
        }
        if steps - t <= steps / AVERAGED {
            average.add(&point);
        }
        runner.advance(1);
    }

    let (point, mut value) = (average.point, 0.0);
    for row in 0..loss.rows {
        let term = rows.value(&point, row, &mut rng)?;
        if !term.is_finite() {
            return Err(BadRow { row, value: term }.error("loss", &point, false));
        }
        value += term / loss.rows as f64;
    }
    path.push(steps, &point, value);
    let averaged = steps.div_ceil(AVERAGED).saturating_mul(plan.batch);
    let tested = averaged.clamp(TESTED_ROWS.0, TESTED_ROWS.1).min(loss.rows);
    deck.dealt = 0;
    let sample: Vec<usize> = (0..tested).map(|_| deck.deal(&mut rng)).collect();
    let converged = is_level(&mut rows, &point, &sample, first_slope, &mut rng)?;
    Ok(Descent { point, value, path, converged })
}

/// Whether the gradients of the rows in `sample` cancel, as they must at a minimum.
///
/// This is Rao's score test: the statistic is about the squared distance to the minimum, in
/// standard errors. It has no scale, so a perfect fit is recognised by its slopes all but vanishing
/// instead.
fn is_level(
    rows: &mut Rows,
    point: &[f64],
    sample: &[usize],
    first_slope: f64,
    rng: &mut Stream,
) -> Result<bool> {
    let size = point.len();
    let joint = if size <= TESTED_JOINTLY { size } else { 0 };
    let (mut total, mut squares) = (vec![0.0; size], vec![0.0; size]);
    let mut products = vec![0.0; joint * joint];
    for &row in sample {
        let (_, gradient) = rows.gradient(point, row, rng)?;
        add_scaled(&mut total, 1.0, gradient);
        squares.iter_mut().zip(gradient).for_each(|(square, slope)| *square += slope * slope);
        (0..joint).for_each(|j| add_scaled(&mut products[j * size..][..j], gradient[j], gradient));
    }
    let typical_slope = (squares.iter().sum::<f64>() / sample.len() as f64).sqrt();
    squares.iter_mut().for_each(|square| *square = *square * (1.0 + 1e-10) + f64::MIN_POSITIVE);
    (0..joint).for_each(|j| products[j * size + j] = squares[j]);
    if joint > 0 && cholesky(&mut products, size) {
        solve_upper_transposed(&products, &mut total);
    } else {
        total.iter_mut().zip(&squares).for_each(|(total, square)| *total /= square.sqrt());
    }
    let limit = if sample.len() == rows.count() { 4 + size } else { 20 + 4 * size };
    Ok(dot(&total, &total) <= limit as f64 || typical_slope < 1e-4 * first_slope)
}
