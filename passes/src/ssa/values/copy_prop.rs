//! Uses the original in place of each copy: `y = copy x; return y` becomes `return x`.
//!
//! A phi whose operands are all one value, or the phi itself, is a copy too.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::{Function, rewrite_functions, ssa};

pub(super) struct CopyProp;

impl Rewrite for CopyProp {
    type Language = ssa::Program;
    const NAME: &'static str = "copy-prop";
    const SUMMARY: &'static str = "Removes copies, and phis that have only one value to choose";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &Function::remove_copies))
    }
}
