//! A translated R function: its representation, optimiser, evaluators and gradient.
//!
//! `docs/translator.md` describes the format and how the pieces fit.

mod adjoint;
mod arrays;
mod coalesce;
mod code;
mod columns;
mod counted;
mod draws;
mod elementwise;
mod interval;
mod lanes;
mod layout;
mod logarithm;
mod matrix;
mod memory;
mod op;
mod optimise;
mod parse;
mod reduce;
mod reverse;
mod rows;
mod scalar;
mod shortcut;
mod single;
mod steps;
#[cfg(test)]
mod tests;
mod tiles;
mod vectorise;

pub use code::Site;
pub use draws::Replay;
pub use parse::Source;

use crate::function::{Evaluator, Function, point_by_point, row};
use crate::math::Span;
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};
use code::Code;
use columns::Columns;
use draws::Chance;
use lanes::Lanes;
use layout::Layout;
use reverse::Tape;
use single::Single;
use steps::Steps;

/// A program that has been checked and optimised, ready to run on any thread.
pub struct Program {
    code: Code,
    layout: Layout,
    steps: Steps,
    columns: Option<Columns>,
    /// The program for the log of the result, where that is quicker than taking it afterwards.
    logarithm: Option<Box<Program>>,
}

impl Program {
    pub fn new(source: Source) -> Result<Self> {
        let mut code = parse::parse(source)?;
        optimise::optimise(&mut code)?;
        let logarithm = logarithm::logarithm(&code).map(|code| Box::new(Self::finish(code, None)));
        Ok(Self::finish(code, logarithm))
    }

    fn finish(mut code: Code, logarithm: Option<Box<Self>>) -> Self {
        coalesce::coalesce(&mut code);
        let layout = Layout::new(&code);
        let steps = Steps::new(&code, &layout);
        Self { columns: Columns::new(&code), code, layout, steps, logarithm }
    }

    /// An evaluator of known type, which a wrapper can call without a second dispatch.
    pub fn interpreter<'a>(&'a self, runner: &'a Runner) -> Result<impl Evaluator + 'a> {
        Interpreter::new(self, runner)
    }

    /// Evaluates one point with every draw supplied by `replay`, to compare a simulator with R.
    pub fn replay(
        &self,
        point: &[f64],
        out: &mut [f64],
        replay: &mut dyn Replay,
        runner: &Runner,
    ) -> Result<()> {
        Single::new(self, runner)?.eval(point, out, &mut Chance::Replay(replay))
    }

    /// The error for a failure at `site`. The cause is `trap` where R would raise an error too, and
    /// `unsupported` where R might carry on.
    #[cold]
    fn trap(&self, site: usize) -> Error {
        let Site { message, is_error } = &self.code.sites[site];
        Error::new(if *is_error { "trap" } else { "unsupported" }, message)
            .with("site", &[site as f64])
    }
}

impl Function for Program {
    fn inputs(&self) -> usize {
        self.code.fixed_len(code::INPUT)
    }

    fn outputs(&self) -> usize {
        self.code.fixed_len(self.code.output)
    }

    fn evaluator<'a>(&'a self, runner: &'a Runner) -> Result<Box<dyn Evaluator + 'a>> {
        Ok(Box::new(self.interpreter(runner)?))
    }

    fn enclose(&self, spans: &[Span]) -> Option<Vec<Span>> {
        self.columns.as_ref().filter(|_| self.inputs() == 1)?.enclose(spans)
    }
}

struct Interpreter<'a> {
    single: Single<'a>,
    /// Made when the first block of points arrives.
    lanes: Option<Lanes>,
    tape: Tape,
    scratch: Vec<f64>,
    runner: &'a Runner<'a>,
    logarithm: Option<Box<Self>>,
}

impl<'a> Interpreter<'a> {
    fn new(program: &'a Program, runner: &'a Runner) -> Result<Self> {
        let (single, tape) = (Single::new(program, runner)?, Tape::default());
        Ok(Self { single, lanes: None, tape, scratch: Vec::new(), runner, logarithm: None })
    }
}

/// Below this many points, taking them one at a time is quicker than using lanes.
const FEWEST_LANES: usize = 4;

impl Evaluator for Interpreter<'_> {
    fn eval(&mut self, n: usize, points: &[f64], out: &mut [f64], rng: &mut Stream) -> Result<()> {
        let Self { single, lanes, scratch, .. } = self;
        let width = single.program.layout.lanes;
        if n.min(width) < FEWEST_LANES {
            let one =
                |point: &[f64], out: &mut [f64]| single.eval(point, out, &mut Chance::Own(rng));
            return point_by_point(n, points, out, scratch, one);
        }
        if let Some(columns) = &single.program.columns {
            return columns.eval(points, out, scratch, &mut single.watch, rng);
        }
        let lanes = match lanes {
            Some(lanes) => lanes,
            none => none.insert(Lanes::new(single.program)?),
        };
        for block in crate::run::blocks(n, width) {
            let start = block.start;
            lanes.eval(single, n, block, points, out, rng).map_err(|(lane, error)| {
                at_point(error, &row(points, n, start + lane).collect::<Vec<_>>())
            })?;
        }
        Ok(())
    }

    #[inline]
    fn value(&mut self, point: &[f64], rng: &mut Stream) -> Result<f64> {
        self.single.run::<false>(point, &mut self.tape, &mut Chance::Own(rng))?;
        Ok(self.single.memory.read(self.single.program.code.output)[0])
    }

    fn quick_log(
        &mut self,
        n: usize,
        points: &[f64],
        out: &mut [f64],
        rng: &mut Stream,
    ) -> Result<bool> {
        let Some(program) = &self.single.program.logarithm else { return Ok(false) };
        let logarithm = match &mut self.logarithm {
            Some(logarithm) => logarithm,
            none => none.insert(Box::new(Self::new(program, self.runner)?)),
        };
        logarithm.eval(n, points, out, rng).map(|()| true)
    }

    fn gradient(&mut self, point: &[f64], gradient: &mut [f64], rng: &mut Stream) -> Result<f64> {
        self.single.gradient(point, gradient, &mut self.tape, &mut Chance::Own(rng))
    }
}

/// Adds the point to a trap, so that R can repeat the evaluation there.
#[cold]
fn at_point(error: Error, point: &[f64]) -> Error {
    if error.is_interrupted() { error } else { error.with("point", point) }
}
