//! Removes `for`: `for (start; test; step) body` becomes `{ start; while (test) { body step } }`.
//!
//! Oat has no `continue`, so nothing can skip the step.

use pipeline_framework::{Context, Pass, Result, Span};
use pipeline_ir::oat::surface;
use pipeline_ir::oat::without_for::{Expr, Program, Stmt, Translate};

pub(super) struct ExpandFor;

impl Pass for ExpandFor {
    type From = surface::Program;
    type To = Program;
    const NAME: &'static str = "expand-for";
    const SUMMARY: &'static str = "Rewrites Oat's for loops as while loops";

    fn run(&self, _: &Context, program: surface::Program) -> Result<Program> {
        Ok(ExpandFor.program(program))
    }
}

impl Translate for ExpandFor {
    fn stmt_for(
        &mut self,
        at: Span,
        start: Vec<surface::Stmt>,
        condition: Option<Expr>,
        step: Option<surface::Stmt>,
        body: surface::Stmt,
    ) -> Stmt {
        let round = [body].into_iter().chain(step).map(|stmt| self.stmt(stmt)).collect();
        let rounds =
            Stmt::while_(at, condition.unwrap_or(Expr::bool(at, true)), Stmt::block(at, round));
        Stmt::block(at, start.into_iter().map(|stmt| self.stmt(stmt)).chain([rounds]).collect())
    }
}
