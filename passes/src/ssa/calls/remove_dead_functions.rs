//! Removes the functions that `main` can never come to call, and the statics that nothing mentions.
//!
//! Inlining leaves such functions behind, and so does the removal of a branch.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::ssa;

pub(super) struct RemoveDeadFunctions;

impl Rewrite for RemoveDeadFunctions {
    type Language = ssa::Program;
    const NAME: &'static str = "remove-dead-functions";
    const SUMMARY: &'static str = "Removes the functions and statics that `main` does not lead to";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(program.remove_unused())
    }
}
