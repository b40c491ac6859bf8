//! Removes `let`: `let x = a in b` becomes `(\x. b) a`.

use pipeline_framework::{Context, Name, Pass, Result, Span};

use crate::languages::ordered;
use crate::languages::plain::{Expr, Program, Translate};

pub struct RemoveLet;

impl Pass for RemoveLet {
    type From = ordered::Program;
    type To = Program;
    const NAME: &'static str = "remove-let";
    const SUMMARY: &'static str = "Rewrites each let as an applied lambda";

    fn run(&self, _: &Context, program: ordered::Program) -> Result<Program> {
        Ok(RemoveLet.program(program))
    }
}

impl Translate for RemoveLet {
    fn expr_let(&mut self, at: Span, x: Name, value: ordered::Expr, body: ordered::Expr) -> Expr {
        Expr::apply(at, Expr::lambda(at, x, self.expr(body)), self.expr(value))
    }
}
