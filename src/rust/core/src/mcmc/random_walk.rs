//! Random walk Metropolis.

use super::target::{Position, Target};
use super::{Acceptance, Archive, Iteration, Kernel, Report, Steps, Support, Walk, accepts};
use crate::Result;
use crate::function::Function;
use crate::rng::Stream;
use crate::run::Runner;

/// The density of the current point is kept and never evaluated again. So the chain is still exact
/// if the density is only an unbiased estimate (Andrieu and Roberts 2009).
pub struct RandomWalk<'a> {
    target: Target<'a>,
    walk: Walk<'a>,
    current: Position,
    proposed: Position,
    acceptance: Acceptance,
}

impl<'a> RandomWalk<'a> {
    pub fn new(
        log_density: &'a dyn Function,
        support: &'a Support,
        steps: Steps<'a>,
        runner: &'a Runner,
    ) -> Result<Self> {
        Ok(Self {
            target: Target::new(log_density, support, runner)?,
            walk: Walk::new(support.size(), steps)?,
            current: Position::new(support.size()),
            proposed: Position::new(support.size()),
            acceptance: Acceptance::default(),
        })
    }
}

impl Kernel for RandomWalk<'_> {
    fn init(&mut self, start: &[f64], rng: &mut Stream) -> Result<()> {
        self.current = self.target.start(start, rng)?;
        self.walk.start(&self.current.free);
        Ok(())
    }

    #[inline]
    fn step(&mut self, at: Iteration, rng: &mut Stream) -> Result<()> {
        self.walk.propose(at, &self.current.free, &mut self.proposed.free, rng);
        self.target.evaluate(&mut self.proposed, rng)?;
        let log_ratio = self.proposed.log_density - self.current.log_density;
        let accepted = accepts(log_ratio, rng);
        if accepted {
            std::mem::swap(&mut self.current, &mut self.proposed);
        }
        self.acceptance.count(at, accepted);
        self.walk.learn(at, &self.current.free, log_ratio, accepted);
        Ok(())
    }

    #[inline]
    fn record(&mut self, draw: &mut [f64]) {
        draw.iter_mut().zip(&self.current.point).for_each(|(to, &x)| *to = x);
    }

    fn state(&mut self, archive: &mut Archive) {
        self.current.state(archive);
        self.walk.state(archive);
        self.acceptance.state(archive);
    }

    fn report(&self) -> Report {
        vec![("accept_rate", vec![self.acceptance.rate()]), (".root", self.walk.root())]
    }
}
