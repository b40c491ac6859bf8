//! Makes operators and `if` ordinary functions: `a + b` becomes `(+) a b`.
//!
//! Reduction is lazy, so `if` needs no form of its own.

use pipeline_framework::{Context, Pass, Result, Span};

use crate::languages::applicative::{Expr, Program, Translate};
use crate::languages::lifted::{self, Expr as Operand};
use crate::languages::{Builtin, Operator};

pub struct NameOperators;

impl Pass for NameOperators {
    type From = lifted::Program;
    type To = Program;
    const NAME: &'static str = "name-operators";
    const SUMMARY: &'static str = "Rewrites operators and if as applications of built-in functions";

    fn run(&self, _: &Context, program: lifted::Program) -> Result<Program> {
        Ok(NameOperators.program(program))
    }
}

impl Translate for NameOperators {
    fn expr_binary(&mut self, at: Span, op: Operator, left: Operand, right: Operand) -> Expr {
        self.call(at, Builtin::Operator(op), vec![left, right])
    }

    fn expr_if(&mut self, at: Span, condition: Operand, then: Operand, otherwise: Operand) -> Expr {
        self.call(at, Builtin::If, vec![condition, then, otherwise])
    }
}

impl NameOperators {
    fn call(&mut self, at: Span, builtin: Builtin, operands: Vec<Operand>) -> Expr {
        let apply = |function, operand| Expr::apply(at, function, self.expr(operand));
        operands.into_iter().fold(Expr::builtin(at, builtin), apply)
    }
}
