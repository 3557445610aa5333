//! A joint distribution as a marginal followed by conditionals.

use super::Role;
use super::marginal::add_log_densities;
use crate::function::{Evaluator, Function};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// One factor of a joint distribution, in the role of the whole.
pub struct Part<'f> {
    /// If `conditional`, it takes all the earlier variables before the inputs of its role.
    pub function: Box<dyn Function + 'f>,
    pub conditional: bool,
    pub size: usize,
}

pub struct Joint<'f> {
    parts: Vec<Part<'f>>,
    role: Role,
    inputs: usize,
    size: usize,
}

impl<'f> Joint<'f> {
    pub fn new(parts: Vec<Part<'f>>, role: Role) -> Result<Self> {
        let (mut inputs, mut size) = (0, 0);
        for part in &parts {
            let given = if part.conditional { size } else { 0 };
            let own = part.function.inputs().wrapping_sub(given);
            let fits = role.shape(part.size, own) == (own, part.function.outputs());
            if !fits || part.function.inputs() < given {
                return Err(Error::malformed("the parts of a joint distribution do not fit"));
            }
            (inputs, size) = (inputs + own, size + part.size);
        }
        Ok(Self { parts, role, inputs, size })
    }
}

impl Function for Joint<'_> {
    fn inputs(&self) -> usize {
        self.inputs
    }

    fn outputs(&self) -> usize {
        self.role.shape(self.size, self.inputs).1
    }

    fn evaluator<'a>(&'a self, runner: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        let each = self.parts.iter().map(|part| part.function.evaluator(runner));
        let evaluators = each.collect::<Result<_>>()?;
        Ok(Box::new(Worker { of: self, evaluators, inputs: Vec::new(), values: Vec::new() }))
    }
}

struct Worker<'a> {
    of: &'a Joint<'a>,
    evaluators: Vec<Box<dyn Evaluator + 'a>>,
    inputs: Vec<f64>,
    values: Vec<f64>,
}

impl Worker<'_> {
    /// Makes each part from the earlier ones and its share of the `inputs`.
    fn generate(
        &mut self,
        n: usize,
        mut inputs: &[f64],
        out: &mut [f64],
        rng: &mut Stream,
    ) -> Result<()> {
        let mut done = 0;
        for (part, evaluator) in self.of.parts.iter().zip(&mut self.evaluators) {
            let (earlier, rest) = out.split_at_mut(done);
            let given = if part.conditional { &*earlier } else { &[] };
            let own;
            (own, inputs) = inputs.split_at(n * part.function.inputs() - given.len());
            self.inputs.clear();
            self.inputs.extend(given.iter().chain(own));
            evaluator.eval(n, &self.inputs, &mut rest[..n * part.size], rng)?;
            done += n * part.size;
        }
        Ok(())
    }

    /// Sums the parts. One is not asked about a point that the earlier ones rule out, where its
    /// parameters may make no sense.
    fn log_density(
        &mut self,
        n: usize,
        points: &[f64],
        out: &mut [f64],
        rng: &mut Stream,
    ) -> Result<()> {
        out.fill(0.0);
        let is_live = |total: f64| total > f64::NEG_INFINITY;
        let mut done = 0;
        for (part, evaluator) in self.of.parts.iter().zip(&mut self.evaluators) {
            let columns = &points[if part.conditional { 0 } else { done }..done + n * part.size];
            done += n * part.size;
            let live = out.iter().filter(|&&total| is_live(total)).count();
            self.values.resize(live, 0.0);
            if live == 0 {
                break;
            } else if live == n {
                evaluator.eval(n, columns, &mut self.values, rng)?;
                add_log_densities(out, &self.values);
                continue;
            }
            let rows = columns.iter().zip(out.iter().cycle());
            self.inputs.clear();
            self.inputs.extend(rows.filter(|&(_, &total)| is_live(total)).map(|(x, _)| x));
            evaluator.eval(live, &self.inputs, &mut self.values, rng)?;
            for (total, &value) in out.iter_mut().filter(|total| is_live(**total)).zip(&self.values)
            {
                add_log_densities(std::slice::from_mut(total), &[value]);
            }
        }
        Ok(())
    }
}

impl Evaluator for Worker<'_> {
    fn eval(&mut self, n: usize, points: &[f64], out: &mut [f64], rng: &mut Stream) -> Result<()> {
        match self.of.role {
            Role::LogDensity { .. } => self.log_density(n, points, out, rng),
            _ => self.generate(n, points, out, rng),
        }
    }
}
