//! Rewrites that keep a program's meaning: hoisting, sharing and pruning.
//!
//! They rely on how R emits code: a register is written once, except that a value which depends on
//! the path taken is copied into one register along each path.

use std::collections::HashMap;

use super::arrays::index;
use super::code::{Code, Compute, Instr, Reg, Register};
use super::elementwise;
use super::op::{Length, Op};
use super::reduce::Reduction;
use crate::Result;
use crate::error::try_filled;
use crate::math::vector::Operand;

pub fn optimise(code: &mut Code) -> Result<()> {
    split_densities(code)?;
    hoist_from_loops(code);
    drop_idle_jumps(code);
    share_repeats(code);
    drop_unused(code);
    super::vectorise::vectorise(code);
    drop_unused(code);
    Ok(())
}

/// Whether running the instruction matters beyond its result: it draws, or it can fail.
fn has_effect(code: &Code, compute: &Compute) -> bool {
    let within = |limit: usize| {
        let positions = code.constant(compute.args[1]);
        positions.is_some_and(|all| all.iter().all(|&p| p >= 1.0 && index(p) < limit))
    };
    match compute.op {
        Op::Copy if code.len(compute.dst).is_none() => false,
        _ if code.is_ragged(compute) => true,
        Op::Gather => !within(usize::MAX),
        Op::Store => !within(code.fixed_len(compute.dst)),
        Op::Copy | Op::Concat | Op::Reduce(..) | Op::Scan(_) | Op::Order | Op::Multiply { .. } => {
            false
        }
        Op::Cholesky(_) => false,
        op => !op.is_elementwise(),
    }
}

/// Gives the costly term of each log density its own instruction, computed now if it is constant.
fn split_densities(code: &mut Code) -> Result<()> {
    let mut densities = vec![false; code.registers.len()];
    for mut instr in std::mem::take(&mut code.instrs) {
        if let Instr::Compute(compute) = &mut instr {
            match compute.op {
                Op::LogDensity(family) => {
                    let args = family.hoisted_operands().iter().map(|&k| compute.args[k]).collect();
                    let term = add_term(code, Op::DensityTerm(family), args, compute.site)?;
                    compute.op = Op::LogDensityGivenTerm(family);
                    compute.args.push(term);
                    densities[compute.dst] = true;
                }
                Op::Reduce(Reduction::Sum, groups) if densities[compute.args[0]] => {
                    compute.op = Op::Reduce(Reduction::QuickSum, groups);
                }
                _ => {}
            }
        }
        code.instrs.push(instr);
    }
    Ok(())
}

fn add_term(code: &mut Code, op: Op, args: Vec<Reg>, site: usize) -> Result<Reg> {
    let register = match op.length(args.len(), |k| code.fixed_len(args[k])) {
        Some(Length::Is(len)) if args.iter().all(|&reg| code.len(reg).is_some()) => {
            let constant = |&reg: &Reg| code.constant(reg).map(Operand::of);
            if let Some(operands) = args.iter().map(constant).collect::<Option<Vec<_>>>() {
                let mut values = try_filled(0.0, len)?;
                elementwise::apply(op, &mut values, &operands);
                return Ok(code.add_constant(values));
            }
            Register::Fixed(len)
        }
        _ => Register::Ragged,
    };
    let dst = code.add(register);
    code.instrs.push(Instr::Compute(Compute { op, dst, args, site }));
    Ok(dst)
}

/// Moves what is the same in every pass of a loop to just before it.
fn hoist_from_loops(code: &mut Code) {
    let writes = code.write_counts();
    let mut varies = vec![false; code.registers.len()];
    // Reordering inside a loop moves no loop that comes later in this list.
    for (start, end) in code.loops() {
        let body = code.instrs[start..end].to_vec();
        body.iter().filter_map(Instr::writes).for_each(|reg| varies[reg] = true);
        let (mut hoisted, kept): (Vec<_>, Vec<_>) = body.into_iter().partition(|instr| {
            let Instr::Compute(compute) = instr else { return false };
            let steady = writes[compute.dst] == 1 && !instr.reads().any(|reg| varies[reg]);
            let hoist = steady && !has_effect(code, compute);
            varies[compute.dst] &= !hoist;
            hoist
        });
        kept.iter().filter_map(Instr::writes).for_each(|reg| varies[reg] = false);
        hoisted.extend(kept);
        code.instrs.splice(start..end, hoisted);
    }
}

/// Removes jumps to the next instruction, and labels that nothing jumps to.
pub fn drop_idle_jumps(code: &mut Code) {
    let mut kept: Vec<Instr> = Vec::new();
    let mut jumps = vec![0; code.labels];
    for instr in std::mem::take(&mut code.instrs) {
        if let Instr::Label(label) = instr {
            let before_labels = kept.iter().rposition(|i| !matches!(i, Instr::Label(_)));
            if let Some(at) =
                before_labels.filter(|&at| matches!(kept[at], Instr::Jump(l) if l == label))
            {
                kept.remove(at);
                jumps[label] -= 1;
            }
            if jumps[label] == 0 {
                continue;
            }
        }
        instr.target().into_iter().for_each(|label| jumps[label] += 1);
        kept.push(instr);
    }
    code.instrs = kept;
}

/// Computes each repeated expression once, wherever every path has already computed it.
fn share_repeats(code: &mut Code) {
    let writes = code.write_counts();
    let mut names: Vec<Reg> = (0..code.registers.len()).collect();
    let mut numbers = HashMap::new();
    for (reg, name) in names.iter_mut().enumerate() {
        if let Some([number]) = code.constant(reg) {
            *name = *numbers.entry(number.to_bits()).or_insert(reg);
        }
    }
    // `stack` lists what has been computed on the way here. `heights` says how much of it was
    // there at every jump to each label still ahead.
    let mut stack: Vec<Vec<Reg>> = Vec::new();
    let mut available: HashMap<Vec<Reg>, Vec<(Op, Reg)>> = HashMap::new();
    let mut heights: HashMap<usize, usize> = HashMap::new();
    for mut instr in std::mem::take(&mut code.instrs) {
        instr.rename(&names);
        match &instr {
            Instr::Compute(c) if writes[c.dst] == 1 && !c.op.is_random() && c.op != Op::Copy => {
                let known = available.entry(c.args.clone()).or_default();
                let same =
                    |(op, reg): &&(Op, Reg)| *op == c.op && code.len(*reg) == code.len(c.dst);
                if let Some(&(_, earlier)) = known.iter().find(same) {
                    names[c.dst] = earlier;
                    continue;
                }
                known.push((c.op, c.dst));
                stack.push(c.args.clone());
            }
            Instr::Jump(label) | Instr::Unless { label, .. } => {
                heights.entry(*label).or_insert(stack.len());
            }
            Instr::Label(label) => {
                let height = heights.remove(label).unwrap_or(0);
                for args in stack.drain(height..) {
                    available.get_mut(&args).map(Vec::pop);
                }
                heights.values_mut().for_each(|other| *other = height.min(*other));
            }
            _ => {}
        }
        code.instrs.push(instr);
    }
    code.output = names[code.output];
}

/// Removes the instructions whose results nothing needs.
pub fn drop_unused(code: &mut Code) {
    let mut needed = vec![false; code.registers.len()];
    needed[code.output] = true;
    let essential = |instr: &Instr| !matches!(instr, Instr::Compute(c) if !has_effect(code, c));
    let mut keep: Vec<bool> = code.instrs.iter().map(essential).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (instr, keep) in code.instrs.iter().zip(&mut keep).rev() {
            *keep |= instr.writes().is_some_and(|reg| needed[reg]);
            if *keep {
                instr.reads().for_each(|reg| changed |= !std::mem::replace(&mut needed[reg], true));
            }
        }
    }
    let mut keep = keep.into_iter();
    code.instrs.retain(|_| keep.next().unwrap_or(true));
}
