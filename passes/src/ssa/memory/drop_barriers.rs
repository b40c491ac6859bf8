//! Drops the write barrier from stores that cannot make an old object point at a young one:
//! `store ptr #0, [p] class c barrier` loses its `barrier`.
//!
//! That is so if the value is never in the nursery, being an immediate or a static, or if the object
//! is sure to be: a record that nothing has been allocated after. Integers and doubles never had
//! barriers, as their types show.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::{ControlFlow, Function, Op, Operand, rewrite_functions, ssa};
use pipeline_ir::machine::UnaryOp;

pub(super) struct DropBarriers;

impl Rewrite for DropBarriers {
    type Language = ssa::Program;
    const NAME: &'static str = "drop-barriers";
    const SUMMARY: &'static str = "Drops the write barriers that the collector does not need";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &drop_barriers))
    }
}

fn drop_barriers(function: &mut Function) -> bool {
    if !function.insts().any(|inst| matches!(inst.op, Op::Store { barrier: true, .. })) {
        return false;
    }
    let flow = ControlFlow::new(function);
    let mut is_old = function.value_table(false);
    let mut youngest_after = function.block_table(None);
    let mut changed = false;
    for (block, data) in function.blocks.iter_mut() {
        // What comes round a loop has not been seen yet, and so counts as unknown.
        let arriving = flow.predecessors(block).iter().map(|&source| youngest_after[source]);
        let mut youngest = arriving.reduce(|a, b| a.filter(|_| a == b)).flatten();
        for phi in &data.phis {
            is_old[phi.result] =
                phi.incoming.iter().filter_map(|it| it.1.as_value()).all(|it| is_old[it]);
        }
        for inst in &mut data.insts {
            match &mut inst.op {
                Op::Store { address, value, barrier: barrier @ true, .. } => {
                    *barrier = value.as_value().is_some_and(|it| !is_old[it])
                        && youngest != Some(address.base);
                    changed |= !*barrier;
                }
                Op::Unary(UnaryOp::IntToPtr, _) => is_old[inst.results[0]] = true,
                Op::Record(..) => youngest = Some(Operand::from(inst.results[0])),
                Op::Array { .. } | Op::Call(..) | Op::Collect | Op::Landing => youngest = None,
                _ => {}
            }
        }
        youngest_after[block] = youngest;
    }
    changed
}
