//! Uses what a branch has found out: where `x == 5` is known to have held, `x` becomes `5`.
//!
//! It is known in the blocks that the branch's target dominates, if nothing else leads to that
//! target. Doubles are left alone, since `0.0 == -0.0`.

use pipeline::ir::graph::{
    Block, ControlFlow, Dominators, Function, Operand, Site, Terminator, Uses, Value,
    rewrite_functions, ssa,
};
use pipeline::ir::machine::Comparison;
use pipeline::{Context, Result, Rewrite};

struct KnownEqual;

impl Rewrite for KnownEqual {
    type Language = ssa::Program;
    const NAME: &'static str = "known-equal";
    const SUMMARY: &'static str = "Replaces a value by the integer that it was found to equal";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &propagate))
    }
}

fn propagate(function: &mut Function) -> bool {
    let flow = ControlFlow::new(function);
    let (dominators, uses) = (Dominators::new(&flow), Uses::new(function));
    let mut changed = false;
    for &block in flow.reverse_postorder() {
        let Some((value, number, target)) = equality(&function[block].terminator) else { continue };
        if flow.predecessors(target) != [block] {
            continue;
        }
        let replace = |operand: &mut Operand| {
            if *operand == value.into() {
                *operand = number.into();
            }
        };
        for &site in uses[value].iter().filter(|it| dominators.dominates(target, it.block())) {
            match site {
                Site::Inst(block, index) => {
                    function[block].insts[index as usize].op.for_each_operand_mut(replace)
                }
                Site::Terminator(block) => function[block].terminator.for_each_operand_mut(replace),
                // A phi reads its operand in another block.
                _ => continue,
            }
            changed = true;
        }
    }
    changed
}

/// The value and the integer that a branch compares, and where it goes only if they are equal.
fn equality(terminator: &Terminator) -> Option<(Value, i64, Block)> {
    let &Terminator::Branch(test, then, otherwise) = terminator else { return None };
    let target = match test.comparison {
        _ if then == otherwise => return None,
        Comparison::Eq => then,
        Comparison::Ne => otherwise,
        _ => return None,
    };
    Some((test.left.as_value()?, test.right.as_int()?, target))
}

fn main() -> std::process::ExitCode {
    pipeline::serve(KnownEqual)
}
