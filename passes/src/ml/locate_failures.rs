//! Turns a failed match or assertion into `raise (Match_failure ("file.ml", line, column))`, or the
//! same with `Assert_failure`. Columns count bytes from zero.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::core::Type;
use pipeline_ir::ml::typed::{Expr, ExprKind, Program};

use super::known;

pub(crate) struct LocateFailures;

impl Rewrite for LocateFailures {
    type Language = Program;
    const NAME: &'static str = "locate-failures";
    const SUMMARY: &'static str =
        "Raises `Match_failure` and `Assert_failure` with their positions";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &["no-fail"];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut changed = false;
        program.rewrite_exprs(&mut |expr| {
            let (at, ExprKind::Fail { failure }) = (expr.span, &*expr.kind) else { return };
            let location = cx.sources().locate(at);
            let (file, line, column) =
                location.as_ref().map_or(("", 0, 1), |it| (it.file.name(), it.line, it.column));
            let file = Expr::string(at, file);
            let place =
                vec![file, Expr::int(at, i64::from(line)), Expr::int(at, i64::from(column) - 1)];
            let exception = Expr::construct(
                at,
                Type::exception(),
                known::failure(*failure),
                vec![Expr::tuple(at, place)],
            );
            *expr = Expr::raise(at, exception);
            changed = true;
        });
        Ok(changed)
    }
}
