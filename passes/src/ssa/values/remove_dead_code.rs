//! Removes what no effect depends on: `y = mul x, x; return x` becomes `return x`.
//!
//! It marks what is needed and sweeps the rest, so values that only feed one another round a loop
//! go too, as do calls to functions that always return and change nothing. Branches are left for
//! `remove-dead-branches`.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::{Definitions, Effects, Function, Op, Operand, rewrite_functions, ssa};

pub(super) struct RemoveDeadCode;

impl Rewrite for RemoveDeadCode {
    type Language = ssa::Program;
    const NAME: &'static str = "remove-dead-code";
    const SUMMARY: &'static str = "Removes the phis and instructions that no effect depends on";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let effects = Effects::new(&program.functions);
        Ok(rewrite_functions(&mut program.functions, &|function| sweep(&effects, function)))
    }
}

fn sweep(effects: &Effects, function: &mut Function) -> bool {
    let must_run = |op: &Op| effects.must_run(op);
    let mut pending = Vec::new();
    for block in function.blocks.values() {
        let mut need = |operand: Operand| pending.extend(operand.as_value());
        block
            .insts
            .iter()
            .filter(|it| must_run(&it.op))
            .for_each(|it| it.op.for_each_operand(&mut need));
        block.terminator.for_each_operand(need);
    }
    let definitions = Definitions::new(function);
    let mut is_needed = function.value_table(false);
    while let Some(value) = pending.pop() {
        if std::mem::replace(&mut is_needed[value], true) {
            continue;
        }
        if let Some(op) = definitions.op(function, value) {
            op.for_each_operand(|operand| pending.extend(operand.as_value()));
        } else if let Some(phi) = definitions.phi(function, value) {
            pending.extend(phi.incoming.iter().filter_map(|(_, operand)| operand.as_value()));
        }
    }

    let size = function.size();
    function.retain_values(&|value| is_needed[value], &must_run);
    function.size() < size
}
