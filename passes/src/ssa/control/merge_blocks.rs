//! Tidies the graph: `a: x; jump b` and `b: y`, with no other way in, become `a: x; y`.
//!
//! Jumps go straight past empty blocks. A branch with only one way to go, or only one that is not
//! `unreachable`, becomes a jump, and a switch with one case a branch. Empty blocks before phis are
//! left alone: they tell the phi's edges apart.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::{Block, Function, Operand, Terminator, Test, rewrite_functions, ssa};
use pipeline_ir::machine::Comparison;

pub(super) struct MergeBlocks;

impl Rewrite for MergeBlocks {
    type Language = ssa::Program;
    const NAME: &'static str = "merge-blocks";
    const SUMMARY: &'static str =
        "Joins straight-line blocks, and removes empty blocks and needless branches";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &|function| {
            let has_new_edges = straighten_edges(function);
            if has_new_edges {
                function.remove_unreachable_blocks();
            }
            function.merge_blocks() || has_new_edges
        }))
    }
}

/// Goes backwards, so that a block which becomes empty is seen to be by those that lead to it.
fn straighten_edges(function: &mut Function) -> bool {
    let mut changed = false;
    for block in function.block_ids().rev() {
        let mut terminator =
            std::mem::replace(&mut function[block].terminator, Terminator::Unreachable);
        terminator.for_each_successor_mut(|target| {
            if let Terminator::Jump(next) = function[*target].terminator
                && function[*target].size() == 1
                && function[next].phis.is_empty()
                && next != *target
            {
                (*target, changed) = (next, true);
            }
        });
        let is_dead_end = |it: Block| {
            it != block
                && function[it].insts.is_empty()
                && function[it].terminator == Terminator::Unreachable
        };
        while let Some(simpler) = simplify(&terminator, &is_dead_end) {
            (terminator, changed) = (simpler, true);
        }
        function[block].terminator = terminator;
    }
    changed
}

fn simplify(terminator: &Terminator, is_dead_end: &dyn Fn(Block) -> bool) -> Option<Terminator> {
    match *terminator {
        Terminator::Branch(_, then, otherwise) if then == otherwise || is_dead_end(otherwise) => {
            Some(Terminator::Jump(then))
        }
        Terminator::Branch(_, then, otherwise) if is_dead_end(then) => {
            Some(Terminator::Jump(otherwise))
        }
        Terminator::Switch { subject, ref cases, default } => {
            let is_needed = |&(_, target): &(i64, Block)| target != default && !is_dead_end(target);
            match cases[..] {
                [] => Some(Terminator::Jump(default)),
                [(value, target)] => Some(Terminator::Branch(
                    Test::new(Comparison::Eq, subject, value),
                    target,
                    default,
                )),
                _ if !cases.iter().all(is_needed) => Some(Terminator::Switch {
                    subject,
                    cases: cases.iter().copied().filter(is_needed).collect(),
                    default,
                }),
                // A larger switch keeps its unreachable default, which spares a table its range check.
                [first, (_, second)] if is_dead_end(default) => {
                    Some(Terminator::Switch { subject, cases: vec![first], default: second })
                }
                _ => terminator.outcome(&Operand::as_literal).map(Terminator::Jump),
            }
        }
        Terminator::Branch(..) => terminator.outcome(&Operand::as_literal).map(Terminator::Jump),
        _ => None,
    }
}
