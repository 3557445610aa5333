//! A finite mixture: choose a component by its weight, then draw from it.

use super::Role;
use super::table::Table;
use crate::function::{Evaluator, Function};
use crate::math::ln;
use crate::math::special::{Tail, ln_add_exp};
use crate::math::vector::wide;
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

pub struct Mixture<'f> {
    /// Each in the mixture's own role, except that a CDF is on the log scale.
    components: Vec<Box<dyn Function + 'f>>,
    /// On the components' positions.
    chooser: Table,
    role: Role,
    inputs: usize,
}

impl<'f> Mixture<'f> {
    pub fn new(
        components: Vec<Box<dyn Function + 'f>>,
        weights: &[f64],
        role: Role,
    ) -> Result<Self> {
        let misfit = || Error::malformed("the components of a mixture do not fit");
        let pairs = weights.iter().enumerate().map(|(k, &weight)| (k as f64, weight));
        let chooser = Table::new(pairs.collect()).ok_or_else(misfit)?;
        let most = components.iter().map(|f| f.inputs()).max().ok_or_else(misfit)?;
        let fits = |k: usize| {
            let f = &components[k];
            f.outputs() == components[0].outputs() && (role == Role::Map || f.inputs() == most)
        };
        if components.len() != weights.len() || !(0..weights.len()).all(fits) {
            return Err(misfit());
        }
        // A map takes one more uniform, which chooses the component.
        Ok(Self { components, chooser, role, inputs: most + usize::from(role == Role::Map) })
    }
}

impl Function for Mixture<'_> {
    fn inputs(&self) -> usize {
        self.inputs
    }

    fn outputs(&self) -> usize {
        self.components[0].outputs()
    }

    fn evaluator<'a>(&'a self, runner: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        let evaluators =
            self.components.iter().map(|f| f.evaluator(runner)).collect::<Result<_>>()?;
        let rows = vec![Vec::new(); self.components.len()];
        Ok(Box::new(Worker { of: self, evaluators, rows, inputs: Vec::new(), values: Vec::new() }))
    }
}

struct Worker<'a> {
    of: &'a Mixture<'a>,
    evaluators: Vec<Box<dyn Evaluator + 'a>>,
    /// The points that fell to each component.
    rows: Vec<Vec<usize>>,
    inputs: Vec<f64>,
    values: Vec<f64>,
}

impl Worker<'_> {
    fn generate(
        &mut self,
        n: usize,
        uniforms: &[f64],
        out: &mut [f64],
        rng: &mut Stream,
    ) -> Result<()> {
        self.rows.iter_mut().for_each(Vec::clear);
        for i in 0..n {
            let chosen = match uniforms.get(i) {
                Some(&u) => self.of.chooser.quantile(u, Tail::LOWER),
                None => self.of.chooser.alias(rng),
            };
            self.rows[chosen as usize].push(i);
        }
        for (k, rows) in self.rows.iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
            self.inputs.clear();
            for column in uniforms.chunks(n).skip(1).take(self.of.components[k].inputs()) {
                self.inputs.extend(rows.iter().map(|&i| column[i]));
            }
            self.values.resize(rows.len() * self.of.outputs(), 0.0);
            self.evaluators[k].eval(rows.len(), &self.inputs, &mut self.values, rng)?;
            for (column, values) in out.chunks_mut(n).zip(self.values.chunks(rows.len())) {
                rows.iter().zip(values).for_each(|(&i, &value)| column[i] = value);
            }
        }
        Ok(())
    }

    /// The log of the weighted sum of what the components give on the log scale.
    fn log_sum(
        &mut self,
        n: usize,
        points: &[f64],
        out: &mut [f64],
        rng: &mut Stream,
    ) -> Result<()> {
        self.values.resize(out.len(), 0.0);
        for (k, evaluator) in self.evaluators.iter_mut().enumerate() {
            evaluator.eval(n, points, &mut self.values, rng)?;
            let log_weight = ln(self.of.chooser.mass(k as f64));
            let pairs = out.iter_mut().zip(&self.values);
            wide(
                #[inline(always)]
                || {
                    for (total, value) in pairs {
                        let term = log_weight + value;
                        *total = if k == 0 { term } else { ln_add_exp(*total, term) };
                    }
                },
            );
        }
        Ok(())
    }
}

impl Evaluator for Worker<'_> {
    fn eval(&mut self, n: usize, points: &[f64], out: &mut [f64], rng: &mut Stream) -> Result<()> {
        if matches!(self.of.role, Role::Draw | Role::Map) {
            return self.generate(n, points, out, rng);
        }
        self.log_sum(n, points, out, rng)?;
        if let Role::Cdf(tail) = self.of.role {
            out.iter_mut().for_each(|value| *value = tail.state_log(tail.lower, value.min(0.0)));
        }
        Ok(())
    }
}
