//! A distribution of one number: a member of a family, perhaps truncated, or a table.

use super::table::Table;
use super::taught::{Method, fill_from_normals, fill_from_sums};
use super::truncated::Truncated;
use super::{Distribution, Family};
use crate::math::special::Tail;
use crate::math::vector::{self, Operand};
use crate::math::{Span, exp, ln};
use crate::rng::Stream;

/// A table of counts ends where the masses fall this far, in logs, below the largest. What it
/// leaves out is below the 2^-64 that a draw can resolve.
const NEGLIGIBLE: f64 = 56.0;

pub struct Marginal {
    family: Family,
    p: [f64; 3],
    /// The part of the log density that depends on the parameters alone, unless it involves `x`.
    term: Option<f64>,
    cut: Option<Truncated>,
    table: Option<Table>,
    method: Method,
}

impl Marginal {
    pub fn new(family: Family, p: [f64; 3], cut: Option<Truncated>, method: Method) -> Self {
        let hoisted = family.hoisted_operands();
        let value = |k: usize| hoisted.get(k).map_or(0.0, |&operand| p[operand - 1]);
        let term = (!hoisted.contains(&0)).then(|| family.hoisted_term(&[value(0), value(1)]));
        Self { family, p, term, cut, table: None, method }
    }

    /// Lists the masses of a discrete family for faster draws, if at most `limit` of them count.
    pub fn tabulate(&mut self, limit: usize) -> bool {
        let (least, most) =
            self.cut.as_ref().map_or(self.family.support(&self.p), |c| (c.from, c.to));
        let median = self.quantile(0.5, Tail::LOWER);
        if self.cut.is_none() && self.family.density(median, &self.p) * (limit as f64) < 1.0 {
            return false;
        }
        let (mut pairs, mut peak) = (Vec::new(), f64::NEG_INFINITY);
        for (mut x, step) in [(median, -1.0), (median + 1.0, 1.0)] {
            while x >= least && x <= most {
                let log = self.family.log_density(x, &self.p);
                peak = peak.max(log);
                if log < peak - NEGLIGIBLE {
                    break;
                }
                if pairs.len() == limit || x + step == x {
                    return false;
                }
                pairs.push((x, log));
                x += step;
            }
        }
        pairs.iter_mut().for_each(|pair| pair.1 = exp(pair.1 - peak));
        self.table = Table::new(pairs);
        self.table.is_some()
    }

    fn fill(&self, rng: &mut Stream, out: &mut [f64]) {
        match (&self.table, &self.cut, self.method) {
            (Some(table), _, method) => fill_from_table(table, method, rng, out),
            (_, Some(cut), _) => cut.fill(rng, out),
            (_, _, Method::BoxMuller) => fill_from_normals(self.family, self.p, rng, out),
            (_, _, Method::ExpSum) => fill_from_sums(self.family, self.p, rng, out),
            _ => self.family.fill(&self.p, rng, out),
        }
    }

    /// `spare` is as long as `x` and `out`.
    fn log_density(&self, x: &[f64], out: &mut [f64], spare: &mut [f64]) {
        let [a, b, c] = self.p.map(Operand::One);
        let operands = [Operand::Many(x), a, b, c];
        let term = self.term.map_or_else(|| terms(self.family, &operands, spare), Operand::One);
        self.family.log_density_many(&operands, term, out);
        if let Some(cut) = &self.cut {
            for (out, &x) in out.iter_mut().zip(x) {
                let outside = (x < cut.from) | (x > cut.to);
                *out = if outside { f64::NEG_INFINITY } else { *out - cut.log_mass };
            }
        }
    }

    fn map(&self, uniforms: &[f64], out: &mut [f64]) {
        let mut each = |f: &dyn Fn(f64) -> f64| {
            out.iter_mut().zip(uniforms).for_each(|(out, &u)| *out = f(u));
        };
        match (&self.table, &self.cut) {
            (Some(table), _) => each(&|u| table.quantile(u, Tail::LOWER)),
            (_, Some(cut)) => {
                let inverse = cut.inverse();
                each(&|u| inverse(u, Tail::LOWER));
            }
            _ => each(&|u| self.quantile(u, Tail::LOWER)),
        }
    }

    fn quantile(&self, prob: f64, tail: Tail) -> f64 {
        match &self.cut {
            Some(cut) => cut.inverse()(prob, tail),
            None => self.family.quantile(prob, &self.p, tail.lower, tail.log),
        }
    }
}

/// The hoisted term of every element of `operands`, which are `[x, parameters...]`, kept in
/// `spare`.
pub(super) fn terms<'a>(family: Family, operands: &[Operand], spare: &'a mut [f64]) -> Operand<'a> {
    let hoisted = |k: usize| operands[family.hoisted_operands().get(k).copied().unwrap_or(0)];
    family.hoisted_term_many(&[hoisted(0), hoisted(1)], spare);
    Operand::Many(spare)
}

fn fill_from_table(table: &Table, method: Method, rng: &mut Stream, out: &mut [f64]) {
    match method {
        Method::Search => out.fill_with(|| table.search(rng.uniform())),
        Method::Mode => out.fill_with(|| table.search_from_mode(rng.uniform())),
        _ => out.fill_with(|| table.alias(rng)),
    }
}

/// Independent components.
impl Distribution for Vec<Marginal> {
    fn size(&self) -> usize {
        self.len()
    }

    fn draw(&self, n: usize, out: &mut [f64], rng: &mut Stream, _: &mut Vec<f64>) {
        self.iter().zip(out.chunks_mut(n)).for_each(|(marginal, out)| marginal.fill(rng, out));
    }

    fn log_density(&self, n: usize, points: &[f64], out: &mut [f64], scratch: &mut Vec<f64>) {
        scratch.resize(2 * n, 0.0);
        let (next, spare) = scratch.split_at_mut(n);
        self[0].log_density(&points[..n], out, spare);
        for (marginal, x) in self.iter().zip(points.chunks(n)).skip(1) {
            marginal.log_density(x, next, spare);
            add_log_densities(out, next);
        }
    }

    fn enclose_log_density(&self, spans: &[Span]) -> Option<Vec<Span>> {
        let [Marginal { family, p, cut: None, .. }] = &self[..] else { return None };
        let each = spans.iter().map(|&span| family.enclose_log_density(span, p));
        (!family.is_discrete()).then(|| each.collect())
    }

    fn map(&self, n: usize, uniforms: &[f64], out: &mut [f64], _: &mut Vec<f64>) {
        for ((marginal, u), out) in self.iter().zip(uniforms.chunks(n)).zip(out.chunks_mut(n)) {
            marginal.map(u, out);
        }
    }

    fn cdf(&self, component: usize, q: f64, tail: Tail) -> f64 {
        match &self[component] {
            Marginal { cut: Some(cut), .. } => cut.cdf(q, tail),
            Marginal { family, p, .. } => family.cdf(q, p, tail.lower, tail.log),
        }
    }

    fn quantile(&self, component: usize, prob: f64, tail: Tail) -> f64 {
        self[component].quantile(prob, tail)
    }
}

/// Adds `next` to `total`. A factor of zero wins over a pole.
pub(super) fn add_log_densities(total: &mut [f64], next: &[f64]) {
    for (total, &next) in total.iter_mut().zip(next) {
        let zero = (*total == f64::NEG_INFINITY) | (next == f64::NEG_INFINITY);
        *total = if zero { f64::NEG_INFINITY } else { *total + next };
    }
}

/// The `discrete` family.
impl Distribution for (Table, Method) {
    fn size(&self) -> usize {
        1
    }

    fn draw(&self, _: usize, out: &mut [f64], rng: &mut Stream, _: &mut Vec<f64>) {
        fill_from_table(&self.0, self.1, rng, out);
    }

    fn log_density(&self, _: usize, points: &[f64], out: &mut [f64], _: &mut Vec<f64>) {
        vector::map(out, Operand::Many(points), |x| ln(self.0.mass(x)));
    }

    fn map(&self, _: usize, uniforms: &[f64], out: &mut [f64], _: &mut Vec<f64>) {
        vector::map(out, Operand::Many(uniforms), |u| self.0.quantile(u, Tail::LOWER));
    }

    fn cdf(&self, _: usize, q: f64, tail: Tail) -> f64 {
        self.0.cdf(q, tail)
    }

    fn quantile(&self, _: usize, prob: f64, tail: Tail) -> f64 {
        self.0.quantile(prob, tail)
    }
}
