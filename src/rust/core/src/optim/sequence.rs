//! A user's temperatures or step sizes, as a function of the step's number.

use crate::function::{Evaluator, Function};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Sequence<'a> {
    pub function: &'a dyn Function,
    /// The argument that held the function, for messages.
    pub name: &'static str,
}

pub(super) struct Terms<'a> {
    evaluator: Box<dyn Evaluator + 'a>,
    name: &'static str,
}

impl<'a> Terms<'a> {
    pub fn of(sequence: Option<Sequence<'a>>, runner: &'a Runner) -> Result<Option<Self>> {
        let start = |Sequence::<'a> { function, name }| {
            Ok(Self { evaluator: function.evaluator(runner)?, name })
        };
        sequence.map(start).transpose()
    }

    /// The term for step `t`, counted from 1.
    pub fn at(&mut self, t: usize, rng: &mut Stream) -> Result<f64> {
        let value = self.evaluator.value(&[t as f64], rng)?;
        if value.is_finite() && value >= 0.0 {
            return Ok(value);
        }
        let hint = " Steps count from 1, so write log(1 + t) rather than log(t).";
        let message = format!(
            "`{}` gave {{value}} at step {{step}}, but must be finite and at least 0.{}",
            self.name,
            if t == 1 { hint } else { "" }
        );
        Err(Error::new("sequence", message).with("value", &[value]).with("step", &[t as f64]))
    }
}
