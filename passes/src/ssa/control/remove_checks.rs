//! Removes the tests whose outcome is known, bounds checks above all: in a loop from 0 while
//! `i < length`, `if i <u length then ok else fail` becomes `jump ok`.
//!
//! What is known comes from the branches above, from arithmetic and from the counters of loops: see
//! [`Bounds`]. A check that passes only for some inputs is left for `version-loops`.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::{
    Block, Bounds, Function, Nest, Op, Replacements, Terminator, rewrite_functions, ssa,
};
use pipeline_ir::machine::Literal;

pub(super) struct RemoveChecks;

impl Rewrite for RemoveChecks {
    type Language = ssa::Program;
    const NAME: &'static str = "remove-checks";
    const SUMMARY: &'static str = "Removes bounds checks and other tests whose outcome is known";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &|function| {
            function.blocks.len() > 1 && remove(function)
        }))
    }
}

fn remove(function: &mut Function) -> bool {
    let mut replacements = Replacements::default();
    let mut decided = Vec::new();
    Bounds::walk(function, &Nest::new(function), &mut |block, bounds| {
        for inst in &function[block].insts {
            let (test, then, otherwise) = match inst.op {
                Op::Compare(test) => (test, 1.into(), 0.into()),
                Op::Select(test, then, otherwise) => (test, then, otherwise),
                _ => continue,
            };
            if let Some(holds) = bounds.outcome(test) {
                replacements.insert(inst.results[0], if holds { then } else { otherwise });
            }
        }
        decided
            .extend(only_target(bounds, &function[block].terminator).map(|target| (block, target)));
    });
    decided
        .iter()
        .for_each(|&(block, target)| function[block].terminator = Terminator::Jump(target));
    let changed = replacements.apply(function) || !decided.is_empty();
    if changed {
        function.tidy();
    }
    changed
}

fn only_target(bounds: &Bounds<'_>, terminator: &Terminator) -> Option<Block> {
    match *terminator {
        Terminator::Branch(test, then, otherwise) => {
            Some(if bounds.outcome(test)? { then } else { otherwise })
        }
        Terminator::Switch { .. } => {
            terminator.outcome(&|it| bounds.range(it).as_only().map(Literal::Int))
        }
        _ => None,
    }
}
