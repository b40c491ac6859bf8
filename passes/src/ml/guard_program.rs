//! Ends the program as OCaml does: `e` becomes `try e; finish_program () with x -> report_uncaught x`.
//!
//! Both are library functions, so the handler starts after their definitions.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::ml::typed::{Binding, Expr, ExprKind, Program};

use super::known;

pub(crate) struct GuardProgram;

impl Rewrite for GuardProgram {
    type Language = Program;
    const NAME: &'static str = "guard-program";
    const SUMMARY: &'static str = "Runs `at_exit` functions, and reports an uncaught exception";
    const NECESSARY: bool = true;

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let (at, ExprKind::Block { bindings, result }) = (program.span, &mut *program.body.kind)
        else {
            return Ok(false);
        };
        let place = |name| {
            bindings.iter().position(|it| it.definitions().iter().any(|it| it.0.name == name))
        };
        let (Some(finish), Some(report)) =
            (place(known::finish_program()), place(known::report_uncaught()))
        else {
            return Ok(false);
        };
        if let ExprKind::Try { .. } = *result.kind {
            return Ok(false);
        }
        let mut guarded = bindings.split_off(finish.max(report) + 1);
        guarded.push(Binding::do_(at, result.take()));
        let call = |function, arg| Expr::apply(at, Expr::var(at, function), vec![arg]);
        let body = Expr::block(at, guarded, call(known::finish_program(), Expr::unit(at)));
        let exception = Binder::new(cx.fresh("uncaught"), Type::exception());
        *result = Expr::try_(
            at,
            body,
            exception,
            call(known::report_uncaught(), Expr::var(at, exception.name)),
        );
        Ok(true)
    }
}
