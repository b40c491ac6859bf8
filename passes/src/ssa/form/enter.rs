//! Gives each assignment a value of its own, with phis where they meet: `if c then x = 1 else
//! x = 2; return x` becomes `...; x.2 = phi [then: x, else: x.1]; return x.2`.
//!
//! Phis go on dominance frontiers, and only where the variable is live. The work is done by
//! [`Function::restore_ssa`](pipeline_ir::graph::Function::restore_ssa), which passes that copy
//! code use too. Copies are left for `copy-prop`.

use pipeline_framework::{Context, Pass, Result};
use pipeline_ir::graph::{cfg, rewrite_functions, ssa};

pub(super) struct EnterSsa;

impl Pass for EnterSsa {
    type From = cfg::Program;
    type To = ssa::Program;
    const NAME: &'static str = "ssa";
    const SUMMARY: &'static str =
        "Gives each value one definition, with phis on dominance frontiers";

    fn run(&self, _: &Context, mut program: cfg::Program) -> Result<ssa::Program> {
        rewrite_functions(&mut program.functions, &|function| {
            function.restore_ssa();
            true
        });
        Ok(ssa::Program::new(program.statics, program.functions))
    }
}
