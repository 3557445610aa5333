//! Stochastic gradient Langevin dynamics (Welling and Teh 2011).
//!
//! With the user's step size `e`, a step adds `e / 2` times the gradient of the log posterior, as
//! estimated from a random batch of rows, and normal noise of variance `e`. The default is tuned:
//!
//! * the burn-in climbs to the mode with Adam, and then learns a [`Preconditioner`];
//! * a batch estimates only how the gradient differs from its exact value at a recent *anchor*,
//!   which takes away most of the batch's noise;
//! * the noise is the mean of this step's normals and the last's (Leimkuhler and Matthews 2013),
//!   which makes the variance of a normal posterior right at any stable step size.

use super::adam::{Adam, FIRST_STEP, decay};
use super::precondition::Preconditioner;
use super::rows::{BadRow, Rows};
use super::sequence::Terms;
use super::{RowFunction, Sequence};
use crate::function::{Evaluator, Function};
use crate::math::vector::{add_scaled, dot};
use crate::mcmc::{Acceptance, Archive, Iteration, Kernel, Report};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct LangevinModel<'a> {
    pub log_lik: RowFunction<'a>,
    pub log_prior: &'a dyn Function,
    pub batch: usize,
    pub step_sizes: Option<Sequence<'a>>,
    /// Whether the tuned steps follow the correlations among parameters.
    pub dense: bool,
}

/// A point with a gradient there.
#[derive(Clone)]
struct Site {
    point: Vec<f64>,
    gradient: Vec<f64>,
}

/// Why a point has no gradient: a row, or else the prior.
type Failure = Option<BadRow>;

pub struct Langevin<'a> {
    model: LangevinModel<'a>,
    rows: Rows<'a>,
    prior: Box<dyn Evaluator + 'a>,
    step_sizes: Option<Terms<'a>>,
    /// With the estimated gradient of the log posterior.
    here: Site,
    next: Site,
    /// With the exact gradient of the log likelihood. `anchored` is 0 if there is none.
    anchor: Site,
    anchored: usize,
    adam: Adam,
    preconditioner: Preconditioner,
    last_noise: Vec<f64>,
    batch: Vec<usize>,
    acceptance: Acceptance,
}

impl<'a> Langevin<'a> {
    pub fn new(model: LangevinModel<'a>, runner: &'a Runner) -> Result<Self> {
        let size = model.log_lik.parameters;
        if model.log_prior.inputs() != size || !(1..=model.log_lik.rows).contains(&model.batch) {
            return Err(Error::malformed("the prior or the batch does not fit the likelihood"));
        }
        let site = Site { point: vec![0.0; size], gradient: vec![0.0; size] };
        Ok(Self {
            model,
            rows: Rows::new(model.log_lik, runner)?,
            prior: model.log_prior.evaluator(runner)?,
            step_sizes: Terms::of(model.step_sizes, runner)?,
            here: site.clone(),
            next: site.clone(),
            anchor: site,
            anchored: 0,
            adam: Adam::new(size),
            preconditioner: Preconditioner::new(size, model.dense)?,
            last_noise: vec![0.0; size],
            batch: (0..model.batch).collect(),
            acceptance: Acceptance::default(),
        })
    }

    /// Estimates the gradient at `next`, and goes there if it has one.
    fn advance(&mut self, rng: &mut Stream) -> Result<std::result::Result<(), Failure>> {
        let (Site { point, gradient }, rows) = (&mut self.next, self.model.log_lik.rows);
        let finite = |values: &[f64]| dot(values, values).is_finite();
        if !finite(point) || !self.prior.gradient(point, gradient, rng)?.is_finite() {
            return Ok(Err(None));
        }
        if self.batch.len() < rows {
            self.batch.fill_with(|| rng.below(rows));
        }
        let (batch, weight) = (self.batch.iter().copied(), rows as f64 / self.batch.len() as f64);
        let mut outcome = self.rows.add_gradients(point, batch.clone(), weight, gradient, rng)?;
        if outcome.is_ok() && self.anchored != 0 {
            add_scaled(gradient, 1.0, &self.anchor.gradient);
            outcome = self.rows.add_gradients(&self.anchor.point, batch, -weight, gradient, rng)?;
        }
        if outcome.is_err() || !finite(gradient) {
            return Ok(Err(outcome.err()));
        }
        std::mem::swap(&mut self.here, &mut self.next);
        Ok(Ok(()))
    }

    /// Moves the anchor here, as often as costs about as much as the batches do.
    fn follow_with_anchor(&mut self, at: Iteration, since: usize, rng: &mut Stream) -> Result<()> {
        let rows = self.model.log_lik.rows;
        let mut period = rows.div_ceil(self.batch.len());
        if at.is_burnin() {
            period = period.min(at.burnin.div_ceil(16));
        }
        if since % period == 0 && self.batch.len() < rows {
            let Site { point, gradient } = &mut self.anchor;
            point.copy_from_slice(&self.here.point);
            gradient.fill(0.0);
            let sum = self.rows.add_gradients(point, 0..rows, 1.0, gradient, rng)?;
            self.anchored = usize::from(sum.is_ok());
        }
        Ok(())
    }

    /// The burn-in, from step `since` of the `length` that follow the climb: first the scales, with
    /// a short memory, and then the correlations too.
    fn tune(&mut self, since: usize, length: usize) {
        let Site { point, gradient } = &self.here;
        if since == 0 {
            // Too large a start only makes the first steps small.
            let cautious = |(square, x): (&f64, &f64)| square + 100.0 / (x * x).max(1.0);
            self.preconditioner.start(self.adam.mean_square.iter().zip(point).map(cautious));
        }
        let (joint, share) = (4 * since >= length, since as f64 / length as f64);
        let memories = if joint { 30.0 * (1.0 - share) + 3.0 } else { 80.0 };
        let shortest = if joint { 10.0 * point.len() as f64 } else { 10.0 };
        self.preconditioner.learn(gradient, 1.0 / (length as f64 / memories).max(shortest), joint);
    }

    /// Puts the tuned proposal in `next`. False if its drift was so large that it had to be cut.
    fn propose(&mut self, rng: &mut Stream) -> bool {
        let (step, h) = (&mut self.next.point, self.preconditioner.step_size());
        step.copy_from_slice(&self.here.gradient);
        self.preconditioner.whiten(step);
        let excess = (h * dot(step, step) / (8.0 * step.len() as f64)).sqrt();
        let drift = h / excess.max(1.0);
        for (step, last) in step.iter_mut().zip(&mut self.last_noise) {
            let noise = rng.normal();
            *step = drift * *step + (h / 2.0).sqrt() * (noise + *last);
            *last = noise;
        }
        self.preconditioner.colour(step);
        add_scaled(step, 1.0, &self.here.point);
        excess <= 1.0
    }
}

impl Kernel for Langevin<'_> {
    fn init(&mut self, start: &[f64], rng: &mut Stream) -> Result<()> {
        self.next.point.iter_mut().zip(start).for_each(|(x, &start)| *x = start);
        self.last_noise.fill_with(|| rng.normal());
        self.advance(rng)?.map_err(|failure| match failure {
            Some(bad) => bad.error("log_lik", start, true),
            None => {
                let message = "`log_prior` or its gradient is not finite at `init`, which is \
                               {point}. Start inside the support.";
                Error::new("init", message).with("point", start)
            }
        })
    }

    fn step(&mut self, at: Iteration, rng: &mut Stream) -> Result<()> {
        let (climb, mut whole) = (at.burnin * 3 / 10, true);
        self.next.point.copy_from_slice(&self.here.point);
        if let Some(step_sizes) = &mut self.step_sizes {
            let size = step_sizes.at(at.index + 1, rng)?;
            for (x, slope) in self.next.point.iter_mut().zip(&self.here.gradient) {
                *x += size / 2.0 * slope + size.sqrt() * rng.normal();
            }
        } else if at.index < climb {
            let step = FIRST_STEP * decay(at.index + 1, climb);
            self.adam.step(&mut self.next.point, &self.here.gradient, step, true);
        } else {
            self.follow_with_anchor(at, at.index - climb, rng)?;
            if at.is_burnin() {
                self.tune(at.index - climb, at.burnin - climb);
            }
            whole = self.propose(rng);
        }
        let moved = self.advance(rng)?.is_ok();
        if !moved {
            // A fresh batch, in case it was the last one that pointed out of the support.
            self.next.point.copy_from_slice(&self.here.point);
            let _ = self.advance(rng)?;
        }
        self.acceptance.count(at, moved && whole);
        Ok(())
    }

    fn record(&mut self, draw: &mut [f64]) {
        draw.copy_from_slice(&self.here.point);
    }

    fn state(&mut self, archive: &mut Archive) {
        for site in [&mut self.here, &mut self.anchor] {
            archive.numbers(&mut site.point);
            archive.numbers(&mut site.gradient);
        }
        archive.count(&mut self.anchored);
        archive.numbers(&mut self.last_noise);
        self.adam.state(archive);
        self.preconditioner.state(archive);
        self.acceptance.state(archive);
    }

    fn report(&self) -> Report {
        vec![("accept_rate", vec![self.acceptance.rate()])]
    }
}
