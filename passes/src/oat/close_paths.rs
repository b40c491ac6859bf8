//! Makes every path through an Oat function end in `return`, and nothing follow that.
//!
//! ```text
//! void f() { if (a) { return; g(); } }  =>  void f() { if (a) { return; } return; }
//! ```
//!
//! A function with a result is refused if a path reaches its end. As in Java, the only condition
//! that is looked into is the `true` of an endless loop.

use pipeline_framework::{Context, Diagnostic, Result, Rewrite, Span};
use pipeline_ir::oat::typed::{ExprKind, Program, Stmt, StmtKind};

/// The property that no run reaches the end of a function.
pub(super) const RETURNS: &str = "every-path-returns";

pub(super) struct ClosePaths;

impl Rewrite for ClosePaths {
    type Language = Program;
    const NAME: &'static str = "close-paths";
    const SUMMARY: &'static str = "Checks that every path returns, and drops what follows a return";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &[RETURNS];

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let mut changed = false;
        for function in &mut program.functions {
            if !can_finish(&mut function.body, &mut changed) {
                continue;
            }
            let body = function.body.span;
            let end = Span::new(body.end.saturating_sub(1).max(body.start), body.end);
            if let Some(result) = function.result {
                let message = format!("`{}` can end without returning `{result}`", function.name);
                return Err(Diagnostic::new(end, message).label(function.span, "in this function"));
            }
            match &mut *function.body.kind {
                StmtKind::Block { stmts } => stmts.push(Stmt::return_(end, None)),
                _ => {
                    function.body =
                        Stmt::block(body, vec![function.body.clone(), Stmt::return_(end, None)])
                }
            }
            changed = true;
        }
        Ok(changed)
    }
}

/// Whether control can go on after `stmt`. Drops the statements in it that control cannot reach.
fn can_finish(stmt: &mut Stmt, changed: &mut bool) -> bool {
    match &mut *stmt.kind {
        StmtKind::Return { .. } => false,
        StmtKind::Block { stmts } => {
            let Some(last) = stmts.iter_mut().position(|stmt| !can_finish(stmt, changed)) else {
                return true;
            };
            *changed |= stmts.len() > last + 1;
            stmts.truncate(last + 1);
            false
        }
        StmtKind::If { then, otherwise, .. } => {
            can_finish(then, changed) | can_finish(otherwise, changed)
        }
        StmtKind::While { condition, body } => {
            can_finish(body, changed);
            *condition.kind != ExprKind::Bool { value: true }
        }
        _ => true,
    }
}
