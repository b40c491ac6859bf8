//! Computes both arms of a small conditional, and picks one: `if a < b then (jump j) else (jump j);
//! j: m = phi [a, b]` becomes `m = select a < b then a else b`.
//!
//! A select cannot be mispredicted, but it waits for both arms and for the test. So the arms must be
//! short, and hold only cheap arithmetic that is safe on any operands.

use pipeline_framework::{Context, PassOption, Result, Rewrite};
use pipeline_ir::flow::Table;
use pipeline_ir::graph::{Block, Function, Op, Terminator, rewrite_functions, ssa};
use pipeline_ir::machine::{IntOp, Ty};

use crate::ssa::options;

const SIZE: PassOption =
    PassOption::integer("size", 4, "the most instructions and selects that replace a branch");

/// Looking into the phis of a wider join, from each of its edges, would take quadratic time.
const WIDEST_JOIN: u32 = 16;

pub(super) struct ConvertIfs;

impl Rewrite for ConvertIfs {
    type Language = ssa::Program;
    const NAME: &'static str = "convert-ifs";
    const SUMMARY: &'static str = "Turns small conditionals into selects";
    const OPTIONS: &'static [PassOption] = &[SIZE];

    fn run(&self, cx: &Context, program: &mut ssa::Program) -> Result<bool> {
        let size = options::size(cx, &SIZE);
        Ok(rewrite_functions(&mut program.functions, &|function| {
            let edge_counts = function.edge_counts();
            let changed = function.block_ids().fold(false, |changed, block| {
                convert(function, &edge_counts, size, block).is_some() | changed
            });
            if changed {
                function.tidy();
            }
            changed
        }))
    }
}

fn convert(
    function: &mut Function,
    edge_counts: &Table<Block, u32>,
    size: usize,
    block: Block,
) -> Option<()> {
    let Terminator::Branch(test, then, otherwise) = function[block].terminator else { return None };
    // Each arm is a block of its own, or else the bare edge from `block`.
    let arm = |first: Block| match function[first].terminator {
        Terminator::Jump(join) if edge_counts[first] == 1 && function[first].phis.is_empty() => {
            (first, join)
        }
        _ => (block, first),
    };
    let ((then, join), (otherwise, other_join)) = (arm(then), arm(otherwise));
    if join != other_join || then == otherwise || edge_counts[join] > WIDEST_JOIN {
        return None;
    }
    let arms = [then, otherwise].into_iter().filter(|&arm| arm != block);
    let insts = arms.clone().flat_map(|arm| &function[arm].insts);
    let choices = function[join]
        .phis
        .iter()
        .map(|phi| Some((phi.result, phi.operand_from(then)?, phi.operand_from(otherwise)?)));
    let choices: Vec<_> = choices.collect::<Option<_>>()?;
    let selects = choices.iter().filter(|it| it.1 != it.2);
    let is_worthwhile = insts.clone().count() + selects.clone().count() <= size
        && insts.clone().all(|inst| is_cheap(&inst.op))
        && selects.clone().all(|it| function.ty(it.0) != Ty::Float);
    if !is_worthwhile {
        return None;
    }

    for arm in arms {
        let insts = std::mem::take(&mut function[arm].insts);
        function[block].insts.extend(insts);
    }
    for (index, (result, first, second)) in choices.into_iter().enumerate() {
        let (span, ty) = (function[block].span, function.ty(result));
        let chosen = if first == second {
            first
        } else {
            function.append(block, span, ty, Op::Select(test, first, second)).into()
        };
        let incoming = &mut function[join].phis[index].incoming;
        incoming.retain(|&(from, _)| from != then && from != otherwise);
        incoming.push((block, chosen));
    }
    function[block].terminator = Terminator::Jump(join);
    Some(())
}

fn is_cheap(op: &Op) -> bool {
    match op {
        Op::Int(op, ..) => !matches!(op, IntOp::Div | IntOp::Rem | IntOp::MulHigh),
        _ => matches!(op, Op::Copy(_) | Op::Compare(_) | Op::Select(..)),
    }
}
