//! A log density as samplers see it: a function of the free point.

use super::{Archive, Support};
use crate::function::{Evaluator, Function};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// A place in both coordinates, with the log density of the free one.
#[derive(Clone)]
pub(super) struct Position {
    pub free: Vec<f64>,
    pub point: Vec<f64>,
    pub log_density: f64,
}

impl Position {
    pub fn new(size: usize) -> Self {
        Self { free: vec![0.0; size], point: vec![0.0; size], log_density: 0.0 }
    }

    pub fn state(&mut self, archive: &mut Archive) {
        archive.numbers(&mut self.free);
        archive.numbers(&mut self.point);
        archive.number(&mut self.log_density);
    }
}

pub(super) struct Target<'a> {
    pub evaluator: Box<dyn Evaluator + 'a>,
    pub support: &'a Support,
}

impl<'a> Target<'a> {
    pub fn new(
        density: &'a dyn Function,
        support: &'a Support,
        runner: &'a Runner,
    ) -> Result<Self> {
        Ok(Self { evaluator: density.evaluator(runner)?, support })
    }

    /// Completes `at` from its free point. The density is never called outside the support.
    #[inline]
    pub fn evaluate(&mut self, at: &mut Position, rng: &mut Stream) -> Result<()> {
        at.log_density = self.support.to_point(&at.free, &mut at.point);
        if at.log_density > f64::NEG_INFINITY {
            at.log_density += self.evaluator.value(&at.point, rng)?;
        }
        Ok(())
    }

    /// The position of `start`, which must have some density.
    pub fn start(&mut self, start: &[f64], rng: &mut Stream) -> Result<Position> {
        let mut at = Position::new(self.support.size());
        if start.len() != at.free.len() {
            return Err(Error::malformed("a start does not fit the target"));
        }
        self.support.to_free(start, &mut at.free);
        self.evaluate(&mut at, rng)?;
        if at.log_density == f64::NEG_INFINITY {
            let message = "The target has zero density at `init`, which is {point}. Start inside \
                           the support. If a density underflowed there, work on the log scale \
                           throughout, with `log_target` and `log = TRUE`.";
            return Err(Error::new("init", message).with("point", start));
        }
        Ok(at)
    }
}
