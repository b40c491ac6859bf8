//! Compiles each match to switches that test one value at a time.
//!
//! ```text
//! (match (tuple a b) [(clause (tuple true x) _ x)] 0)  =>  (if a (block [(let x b)] x) 0)
//! ```
//!
//! [`matching`](super::matching) makes the plan. A body that the plan reaches once is written in
//! place, and the others become joins. A part of the subject is read where it is first needed, and
//! a tuple that is written as the subject is built only if a variable stands for the whole of it.

mod search;
mod writer;

use pipeline_framework::{Context, Pass, Result, Span};
use pipeline_ir::core::switched::{self, Expr, Translate};
use pipeline_ir::core::{Typing, poly};

pub(super) struct CompileMatches;

impl Pass for CompileMatches {
    type From = poly::Program;
    type To = switched::Program;
    const NAME: &'static str = "compile-matches";
    const SUMMARY: &'static str = "Compiles pattern matching to switches with shared actions";

    fn run(&self, cx: &Context, program: poly::Program) -> Result<switched::Program> {
        let typing = program.typing();
        Ok(Compiler { cx, typing: &typing }.program(program))
    }
}

struct Compiler<'a> {
    cx: &'a Context,
    typing: &'a Typing,
}

impl Translate for Compiler<'_> {
    fn expr_match(
        &mut self,
        at: Span,
        subject: poly::Expr,
        clauses: Vec<poly::Clause>,
        fallback: poly::Expr,
    ) -> Expr {
        writer::write(at, subject, clauses, fallback, self.cx, self.typing, &mut |expr| {
            self.expr(expr)
        })
    }
}
