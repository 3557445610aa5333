//! A state space model with its observations, and how a batch of particles passes through it.
//!
//! The functions share one point: the state, the parameters, the time and the observation, in that
//! order. `transition` takes all but the observation, and `init` only the parameters, if anything.

use crate::function::{Evaluator, Function, batch_size};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// What was seen at one time.
#[derive(Clone, Copy, Debug)]
pub struct Observation<'a> {
    /// Which of the model's `log_obs` takes an observation of this shape.
    pub form: usize,
    pub values: &'a [f64],
}

pub struct Model<'a> {
    pub init: Box<dyn Function + 'a>,
    pub transition: Box<dyn Function + 'a>,
    /// A log density for each shape of observation.
    pub log_obs: Vec<Box<dyn Function + 'a>>,
    /// `None` where the observation is missing.
    pub observations: Vec<Option<Observation<'a>>>,
    /// How many times came before the first of `observations`.
    pub elapsed: usize,
    pub parameters: usize,
}

impl Model<'_> {
    /// The numbers in a state.
    pub fn size(&self) -> usize {
        self.init.outputs()
    }

    /// The numbers in a point before the observation.
    fn shared(&self) -> usize {
        self.size() + self.parameters + 1
    }

    pub(super) fn validate(&self) -> Result<()> {
        let fits = |seen: &Observation| {
            let wanted = (self.shared() + seen.values.len(), 1);
            self.log_obs.get(seen.form).is_some_and(|f| (f.inputs(), f.outputs()) == wanted)
        };
        let valid = self.size() > 0
            && [0, self.parameters].contains(&self.init.inputs())
            && (self.transition.inputs(), self.transition.outputs())
                == (self.shared(), self.size())
            && self.observations.iter().flatten().all(fits);
        if valid { Ok(()) } else { Err(Error::malformed("the model's functions do not fit")) }
    }
}

/// One thread's evaluators of a model, and the batch of particles that it is working on.
pub(super) struct Batch<'a> {
    model: &'a Model<'a>,
    runner: &'a Runner<'a>,
    init: Option<Box<dyn Evaluator + 'a>>,
    transition: Box<dyn Evaluator + 'a>,
    log_obs: Vec<Option<Box<dyn Evaluator + 'a>>>,
    len: usize,
    points: Vec<f64>,
    values: Vec<f64>,
}

impl<'a> Batch<'a> {
    pub fn new(model: &'a Model<'a>, runner: &'a Runner<'a>) -> Result<Self> {
        Ok(Self {
            model,
            runner,
            init: None,
            transition: model.transition.evaluator(runner)?,
            log_obs: model.log_obs.iter().map(|_| None).collect(),
            len: 0,
            points: Vec::new(),
            values: Vec::new(),
        })
    }

    /// The most particles to take at once at `step`.
    pub fn capacity(&self, step: usize) -> usize {
        let seen = self.model.observations[step].map_or(0, |seen| seen.values.len());
        batch_size(self.model.shared() + seen + self.model.size())
    }

    /// Makes room for `len` particles at `step`, and returns their states for the caller to fill.
    pub fn begin(&mut self, len: usize, step: usize, parameters: &[f64]) -> &mut [f64] {
        let model = self.model;
        let seen = model.observations[step].map_or(&[][..], |seen| seen.values);
        let time = [(model.elapsed + step + 1) as f64];
        self.len = len;
        self.points.resize(len * (model.shared() + seen.len()), 0.0);
        self.values.resize(len * model.size(), 0.0);
        let (states, rest) = self.points.split_at_mut(len * model.size());
        let constants = parameters.iter().chain(&time).chain(seen);
        rest.chunks_exact_mut(len).zip(constants).for_each(|(column, &value)| column.fill(value));
        states
    }

    /// Moves the particles on to `step`, or draws them if it is the first time. Returns them.
    pub fn propagate(&mut self, step: usize, rng: &mut Stream) -> Result<&[f64]> {
        let (model, len) = (self.model, self.len);
        if model.elapsed + step == 0 {
            let parameters = &self.points[len * model.size()..][..len * model.init.inputs()];
            let init = made(&mut self.init, &*model.init, self.runner)?;
            init.eval(len, parameters, &mut self.values, rng)?;
        } else {
            let points = &self.points[..len * model.shared()];
            self.transition.eval(len, points, &mut self.values, rng)?;
        }
        self.points[..self.values.len()].copy_from_slice(&self.values);
        Ok(&self.values)
    }

    /// The log density of the observation for each particle, unless it is missing.
    pub fn observe(&mut self, step: usize, rng: &mut Stream) -> Result<Option<&[f64]>> {
        let Some(Observation { form, .. }) = self.model.observations[step] else { return Ok(None) };
        let log_obs = made(&mut self.log_obs[form], &*self.model.log_obs[form], self.runner)?;
        let out = &mut self.values[..self.len];
        log_obs.eval(self.len, &self.points, out, rng)?;
        Ok(Some(out))
    }
}

/// The evaluator in `slot`, made on first use.
fn made<'a, 's>(
    slot: &'s mut Option<Box<dyn Evaluator + 'a>>,
    f: &'a dyn Function,
    runner: &'a Runner,
) -> Result<&'s mut Box<dyn Evaluator + 'a>> {
    Ok(match slot {
        Some(evaluator) => evaluator,
        none => none.insert(f.evaluator(runner)?),
    })
}
