//! Evaluates a plain formula in single numbers, the commonest kind of program, a column at a time.
//!
//! With no branch, no vector and nothing that can fail, it needs none of the lanes' bookkeeping: it
//! reads the points where they are, writes the result where it goes and reuses a few buffers.

use super::code::{Code, INPUT, Instr};
use super::elementwise;
use super::memory::Around;
use super::op::Op;
use super::rows::{apply_row, copy_row};
use super::single::{SLOW, Watch};
use crate::Result;
use crate::math::vector::Operand;
use crate::rng::Stream;

/// Points at a time: enough to hide the cost of an instruction, few enough for the first cache.
const WIDTH: usize = 512;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Constant(f64),
    Input(usize),
    Buffer(usize),
}

pub struct Columns {
    /// Each operation with its buffer and operands.
    steps: Vec<(Op, usize, Vec<Column>)>,
    result: Column,
    buffers: usize,
}

impl Columns {
    /// `None` unless the program is of that kind.
    pub fn new(code: &Code) -> Option<Self> {
        let inputs = code.fixed_len(INPUT);
        let at_start = |reg| match code.constant(reg) {
            Some(&[value]) => Some(Column::Constant(value)),
            _ => (reg == INPUT && inputs == 1).then_some(Column::Input(0)),
        };
        let mut columns: Vec<_> = (0..code.registers.len()).map(at_start).collect();
        let mut reads_left = vec![0; columns.len()];
        code.instrs
            .iter()
            .flat_map(Instr::reads)
            .chain([code.output])
            .for_each(|reg| reads_left[reg] += 1);
        let (mut steps, mut free, mut buffers) = (Vec::new(), Vec::new(), 0);
        for instr in &code.instrs {
            let Instr::Compute(compute) = instr else { return None };
            if code.len(compute.dst) != Some(1) || columns[compute.dst].is_some() {
                return None;
            }
            let args = match (compute.op, &compute.args[..]) {
                (Op::Gather, &[INPUT, position]) => {
                    let position = code.constant(position)?[0];
                    (1.0..=inputs as f64).contains(&position).then_some(())?;
                    columns[compute.dst] = Some(Column::Input(position as usize - 1));
                    continue;
                }
                (Op::Draw(family), args) if code.constant(args[0]).is_some() => {
                    &args[1..=family.arity()]
                }
                (op, args) if op.is_elementwise() => args,
                _ => return None,
            };
            let buffer = free.pop().unwrap_or(buffers);
            buffers = buffers.max(buffer + 1);
            steps.push((
                compute.op,
                buffer,
                args.iter().map(|&reg| columns[reg]).collect::<Option<_>>()?,
            ));
            columns[compute.dst] = Some(Column::Buffer(buffer));
            for &reg in args {
                reads_left[reg] -= 1;
                if let (0, Some(Column::Buffer(done))) = (reads_left[reg], columns[reg]) {
                    free.push(done);
                }
            }
        }
        Some(Self { steps, result: columns[code.output]?, buffers })
    }

    pub fn eval(
        &self,
        points: &[f64],
        out: &mut [f64],
        cells: &mut Vec<f64>,
        watch: &mut Watch,
        rng: &mut Stream,
    ) -> Result<()> {
        let n = out.len();
        let width = n.min(WIDTH);
        cells.resize(cells.len().max(self.buffers * width), 0.0);
        for (block, out) in out.chunks_mut(WIDTH).enumerate() {
            let view = View {
                points: &points[points.len().min(block * WIDTH)..],
                n,
                width,
                len: out.len(),
            };
            for (at, (op, buffer, args)) in self.steps.iter().enumerate() {
                let (own, around) = Around::split(cells, buffer * width..buffer * width + view.len);
                let is_result =
                    at + 1 == self.steps.len() && self.result == Column::Buffer(*buffer);
                let operands = elementwise::collect(args.len(), |k| view.read(args[k], around));
                apply_row(*op, if is_result { out } else { own }, &operands[..args.len()], rng);
                watch.spend(view.len * if op.is_slow() { SLOW } else { 1 })?;
            }
            if self.steps.last().is_none_or(|(_, buffer, _)| self.result != Column::Buffer(*buffer))
            {
                copy_row(out, view.read(self.result, Around::split(cells, 0..0).1));
            }
        }
        Ok(())
    }
}

/// Where the columns of one block of `len` points are.
struct View<'a> {
    points: &'a [f64],
    n: usize,
    width: usize,
    len: usize,
}

impl<'a> View<'a> {
    #[inline(always)]
    fn read(&self, column: Column, cells: Around<'a>) -> Operand<'a> {
        match column {
            Column::Constant(value) => Operand::One(value),
            Column::Input(j) => Operand::Many(&self.points[j * self.n..][..self.len]),
            Column::Buffer(k) => {
                Operand::Many(cells.get(k * self.width..k * self.width + self.len))
            }
        }
    }
}
