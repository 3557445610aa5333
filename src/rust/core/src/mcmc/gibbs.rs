//! The Gibbs sampler: each block of variables in turn is updated given all the others.

use std::ops::Range;

use super::slice::slice;
use super::walk::{first_step, tune_step};
use super::{Acceptance, Archive, Iteration, Kernel, Report, accepts};
use crate::function::{Evaluator, Function};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// How a block is updated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Update {
    /// The function draws the whole block from its conditional distribution.
    Draw,
    /// The function is the conditional log density, and each element takes a random walk step.
    Metropolis,
    /// The function is the conditional log density, and each element takes a slice step.
    Slice,
}

pub struct Block<'a> {
    pub name: String,
    /// Where the block lies in the point.
    pub range: Range<usize>,
    pub update: Update,
    /// A function of the whole point.
    pub function: Box<dyn Function + 'a>,
}

pub struct GibbsModel<'a> {
    pub blocks: Vec<Block<'a>>,
    /// The next three have an entry for each variable. A `NaN` step is tuned during burn-in.
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub steps: &'a [f64],
    /// Whether an iteration picks its blocks at random, with replacement.
    pub random_scan: bool,
}

pub struct Gibbs<'a> {
    model: &'a GibbsModel<'a>,
    evaluators: Vec<Box<dyn Evaluator + 'a>>,
    point: Vec<f64>,
    drawn: Vec<f64>,
    steps: Vec<f64>,
    acceptances: Vec<Acceptance>,
    runner: &'a Runner<'a>,
}

impl<'a> Gibbs<'a> {
    pub fn new(model: &'a GibbsModel<'a>, runner: &'a Runner<'a>) -> Result<Self> {
        let evaluators = model.blocks.iter().map(|block| block.function.evaluator(runner));
        Ok(Self {
            model,
            evaluators: evaluators.collect::<Result<_>>()?,
            point: vec![0.0; model.steps.len()],
            drawn: vec![0.0; model.steps.len()],
            steps: model.steps.to_vec(),
            acceptances: vec![Acceptance::default(); model.blocks.len()],
            runner,
        })
    }

    #[inline]
    fn draw(&mut self, b: usize, rng: &mut Stream) -> Result<()> {
        let block = &self.model.blocks[b];
        let drawn = &mut self.drawn[block.range.clone()];
        self.evaluators[b].eval(1, &self.point, drawn, rng)?;
        if let Some(&value) = drawn.iter().find(|value| !value.is_finite()) {
            let message = format!(
                "The update of `{}` returned {{value}} at {{point}}. Check that the parameters of \
                 its distribution are valid there.",
                block.name
            );
            let error = Error::new("value", message);
            return Err(error.with("value", &[value]).with("point", &self.point));
        }
        self.point[block.range.clone()].copy_from_slice(drawn);
        Ok(())
    }

    /// Moves each element of block `b` so as to leave its conditional density invariant.
    fn move_elements(&mut self, b: usize, at: Iteration, rng: &mut Stream) -> Result<()> {
        let (model, block) = (self.model, &self.model.blocks[b]);
        let (evaluator, point) = (&mut self.evaluators[b], &mut self.point);
        let mut height = evaluator.value(point, rng)?;
        if height == f64::NEG_INFINITY {
            return Err(no_density(&block.name, point, at));
        }
        for j in block.range.clone() {
            let (x, step) = (point[j], &mut self.steps[j]);
            let tuning = at.is_burnin() && model.steps[j].is_nan();
            let mut log_density = |y: f64, rng: &mut Stream| {
                point[j] = y;
                let inside = y >= model.lower[j] && y <= model.upper[j] && y.is_finite();
                if inside { evaluator.value(point, rng) } else { Ok(f64::NEG_INFINITY) }
            };
            let moved = if block.update == Update::Slice {
                let moved = slice((x, height), *step, rng, log_density)?;
                if tuning {
                    // A uniform draw from an interval moves by a third of its width on average.
                    let share = 4.0 / (at.index as f64 + 8.0).min(4.0 + at.burnin as f64 / 5.0);
                    *step += share.min(0.5) * (4.0 * (moved.0 - x).abs() - *step);
                    *step = step.clamp(1e-150, 1e150);
                }
                moved
            } else {
                let y = x + *step * rng.normal();
                let found = log_density(y, rng)?;
                let accepted = accepts(found - height, rng);
                self.acceptances[b].count(at, accepted);
                if tuning {
                    tune_step(step, found - height, at.index, at.burnin);
                }
                if accepted { (y, found) } else { (x, height) }
            };
            (point[j], height) = moved;
            if j % 16 == 15 {
                self.runner.check()?;
            }
        }
        Ok(())
    }
}

fn no_density(name: &str, point: &[f64], at: Iteration) -> Error {
    let (cause, advice) = match at.index {
        0 => ("init", "Give an `init` that is inside the support."),
        _ => ("value", "The other updates led there, so they do not describe the same model."),
    };
    let message = format!("The conditional density of `{name}` is zero at {{point}}. {advice}");
    Error::new(cause, message).with("point", point)
}

impl Kernel for Gibbs<'_> {
    fn init(&mut self, start: &[f64], _: &mut Stream) -> Result<()> {
        for ((x, step), &value) in self.point.iter_mut().zip(&mut self.steps).zip(start) {
            *x = value;
            if step.is_nan() {
                *step = first_step(value);
            }
        }
        Ok(())
    }

    fn step(&mut self, at: Iteration, rng: &mut Stream) -> Result<()> {
        let count = self.model.blocks.len();
        for turn in 0..count {
            let b = if self.model.random_scan { rng.below(count) } else { turn };
            match self.model.blocks[b].update {
                Update::Draw => self.draw(b, rng)?,
                _ => self.move_elements(b, at, rng)?,
            }
        }
        Ok(())
    }

    fn record(&mut self, draw: &mut [f64]) {
        draw.copy_from_slice(&self.point);
    }

    fn state(&mut self, archive: &mut Archive) {
        archive.numbers(&mut self.point);
        archive.numbers(&mut self.steps);
        self.acceptances.iter_mut().for_each(|acceptance| acceptance.state(archive));
    }

    fn report(&self) -> Report {
        vec![(".rates", self.acceptances.iter().map(Acceptance::rate).collect())]
    }
}
