//! A member of a family whose parameters are a function of other variables.

use super::distribution::is_irregular;
use super::marginal::{add_log_densities, terms};
use super::{Family, Recipe, Role};
use crate::function::{Evaluator, Function, row};
use crate::math::vector::{self, Operand};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// Takes the given variables, followed by the inputs of its role.
pub struct Conditional<'f> {
    /// For messages.
    pub name: String,
    pub recipe: Recipe,
    /// From the given variables to the flat parameters of the recipe.
    pub parameters: Box<dyn Function + 'f>,
    pub role: Role,
    pub uniforms: usize,
}

impl Function for Conditional<'_> {
    fn inputs(&self) -> usize {
        self.parameters.inputs() + self.role.shape(self.recipe.size, self.uniforms).0
    }

    fn outputs(&self) -> usize {
        self.role.shape(self.recipe.size, self.uniforms).1
    }

    fn evaluator<'a>(&'a self, runner: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        let parameters = self.parameters.evaluator(runner)?;
        Ok(Box::new(Worker { of: self, parameters, values: Vec::new(), scratch: Vec::new() }))
    }
}

struct Worker<'a> {
    of: &'a Conditional<'a>,
    parameters: Box<dyn Evaluator + 'a>,
    values: Vec<f64>,
    scratch: Vec<f64>,
}

impl Worker<'_> {
    /// The common case, a column at a time. False if some result needs a closer look.
    fn by_columns(
        &mut self,
        family: Family,
        n: usize,
        inputs: &[f64],
        out: &mut [f64],
        rng: &mut Stream,
    ) -> bool {
        let (size, last) = (self.of.recipe.size, family.arity() - 1);
        if self.values.len() != n * size * family.arity() {
            return false;
        }
        let columns =
            |j: usize| [0, 1, 2].map(|k| &self.values[(k.min(last) * size + j) * n..][..n]);
        if let Role::LogDensity { .. } = self.of.role {
            self.scratch.resize(2 * n, 0.0);
            let (next, spare) = self.scratch.split_at_mut(n);
            out.fill(0.0);
            for (j, x) in inputs.chunks(n).enumerate() {
                let [a, b, c] = columns(j);
                let operands = [x, a, b, c].map(Operand::Many);
                family.log_density_many(&operands, terms(family, &operands, spare), next);
                add_log_densities(out, next);
            }
            return !vector::any(out, is_irregular);
        }
        for (j, out) in out.chunks_mut(n).enumerate() {
            let columns = columns(j);
            for (i, out) in out.iter_mut().enumerate() {
                let p = columns.map(|column| column[i]);
                *out = match self.of.role {
                    Role::Draw => family.draw(&p, rng),
                    Role::Map => family.quantile(inputs[j * n + i], &p, true, false),
                    _ => f64::NAN,
                };
            }
        }
        !vector::any(out, f64::is_nan)
    }
}

impl Evaluator for Worker<'_> {
    fn eval(&mut self, n: usize, points: &[f64], out: &mut [f64], rng: &mut Stream) -> Result<()> {
        let Conditional { name, recipe, parameters, role, uniforms } = self.of;
        let (given, inputs) = points.split_at(n * parameters.inputs());
        self.values.resize(n * parameters.outputs(), 0.0);
        self.parameters.eval(n, given, &mut self.values, rng)?;
        if n == 0 || recipe.plain_family().is_some_and(|f| self.by_columns(f, n, inputs, out, rng))
        {
            return Ok(());
        }
        let (mut values, mut input) = (Vec::new(), Vec::new());
        let mut result = vec![0.0; self.of.outputs()];
        for i in 0..n {
            values.splice(.., row(&self.values, n, i));
            input.splice(.., row(inputs, n, i));
            let invalid = || {
                let message = format!(
                    "The part `{name}` has no distribution when the earlier parts are {{given}}: \
                     its parameters come to {{parameters}}. Keep them within the family's range."
                );
                let given: Vec<f64> = row(given, n, i).collect();
                Error::new("parameters", message).with("given", &given).with("parameters", &values)
            };
            let member = recipe.build(&values, false).map_err(|_| invalid())?;
            if *role == Role::Map && member.uniforms() != *uniforms {
                return Err(invalid());
            }
            role.play(&*member, 1, &input, &mut result, rng, &mut self.scratch)?;
            if *role == Role::Draw && result.iter().any(|x| x.is_nan()) {
                return Err(invalid());
            }
            out[i..].iter_mut().step_by(n).zip(&result).for_each(|(out, &value)| *out = value);
        }
        Ok(())
    }
}
