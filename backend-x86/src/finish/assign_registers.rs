//! Replaces each variable by its register, and drops the moves that then do nothing.
//!
//! ```text
//! mov %n:rax, rax
//! add %n:rax, 1          =>      add rax, 1
//! ```

use pipeline_framework::{Context, Pass, Result};
use pipeline_ir::flow::Id;

use crate::x86::{Allocated, Coloured, Function, Program, Reg};

pub(crate) struct AssignRegisters;

impl Pass for AssignRegisters {
    type From = Program<Coloured>;
    type To = Program<Allocated>;
    const NAME: &'static str = "assign-registers";
    const SUMMARY: &'static str =
        "Replaces variables by their registers, and drops coalesced moves";

    fn run(&self, _: &Context, program: Program<Coloured>) -> Result<Program<Allocated>> {
        Ok(program.translate(assign))
    }
}

fn assign(function: &mut Function) {
    let variables = std::mem::take(&mut function.variables);
    let register = |reg: Reg| variables[reg.index().checked_sub(Reg::MACHINE_COUNT)?].register;
    for block in &mut function.blocks {
        block.insts.retain_mut(|inst| {
            inst.for_each_reg_mut(|reg, _| *reg = register(*reg).unwrap_or(*reg));
            inst.as_copy().is_none_or(|(to, from)| to != from)
        });
    }
}
