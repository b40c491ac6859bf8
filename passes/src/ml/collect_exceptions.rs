//! Gathers the declarations of exceptions into one datatype.
//!
//! `exception A  exception B of int` becomes `type exn = A | B of int`. The whole program is at
//! hand, so a handler is then a match like any other.

use pipeline_framework::{Context, Name, Result, Rewrite};
use pipeline_ir::ml::typed::{Datatype, ExprKind, Program};

pub(crate) struct CollectExceptions;

impl Rewrite for CollectExceptions {
    type Language = Program;
    const NAME: &'static str = "collect-exceptions";
    const SUMMARY: &'static str = "Makes all exceptions the constructors of one datatype";
    const NECESSARY: bool = true;
    const REQUIRES: &'static [&'static str] = &["no-external", "no-local-exception"];
    const PROVIDES: &'static [&'static str] = &["no-exception"];

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let mut constructors = Vec::new();
        program.body.rewrite_exprs(&mut |expr| {
            let ExprKind::Block { bindings, .. } = &mut *expr.kind else { return };
            bindings
                .retain(|binding| binding.as_exception().map(|it| constructors.push(it)).is_none());
        });
        if constructors.is_empty() {
            return Ok(false);
        }
        // Exceptions compare in order of declaration.
        constructors.sort_by_key(|constructor| constructor.name.number());
        program.datatypes.push(Datatype::new(
            program.span,
            Name::new("exn", 0),
            Vec::new(),
            constructors,
        ));
        Ok(true)
    }
}
