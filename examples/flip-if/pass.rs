//! Takes the negation out of a condition: `if not c then a else b` becomes `if c then b else a`.

use pipeline::ir::core::Prim::Not;
use pipeline::ir::core::poly::{ExprKind::If, ExprKind::Prim, Program};
use pipeline::{Context, Result, Rewrite};

pub struct FlipIf;

impl Rewrite for FlipIf {
    type Language = Program;
    const NAME: &'static str = "flip-if";
    const SUMMARY: &'static str = "Turns `if not c then a else b` into `if c then b else a`";

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let mut changed = false;
        program.rewrite_exprs(&mut |expr| {
            let If { condition, then, otherwise } = &mut *expr.kind else { return };
            let Prim { op: Not, args } = &mut *condition.kind else { return };
            *condition = args.remove(0);
            std::mem::swap(then, otherwise);
            changed = true;
        });
        Ok(changed)
    }
}
