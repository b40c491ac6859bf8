//! Removes `and`, `or`, `while` and `for`, so that later passes meet one conditional and one loop.
//!
//! ```text
//! (and a b)    =>  (if a b false)
//! (while c e)  =>  (loop again [] [] (if c (block [(do e)] (jump again)) ()))
//! ```

use pipeline_framework::{Context, Pass, Result, Span};
use pipeline_ir::core::poly::{self, Binding, Expr, Translate};
use pipeline_ir::core::{Binder, Prim, Type, sugared};
use pipeline_ir::machine::{Comparison, IntOp};

pub(super) struct Desugar;

impl Pass for Desugar {
    type From = sugared::Program;
    type To = poly::Program;
    const NAME: &'static str = "desugar";
    const SUMMARY: &'static str = "Rewrites and, or, while and for as conditionals and loops";

    fn run(&self, cx: &Context, program: sugared::Program) -> Result<poly::Program> {
        Ok(Desugarer { cx }.program(program))
    }
}

struct Desugarer<'a> {
    cx: &'a Context,
}

impl Translate for Desugarer<'_> {
    fn expr_and(&mut self, at: Span, left: sugared::Expr, right: sugared::Expr) -> Expr {
        Expr::if_(at, self.expr(left), self.expr(right), Expr::bool(at, false))
    }

    fn expr_or(&mut self, at: Span, left: sugared::Expr, right: sugared::Expr) -> Expr {
        Expr::if_(at, self.expr(left), Expr::bool(at, true), self.expr(right))
    }

    fn expr_while(&mut self, at: Span, condition: sugared::Expr, body: sugared::Expr) -> Expr {
        let (label, condition) = (self.cx.fresh("while"), self.expr(condition));
        let round =
            Expr::block(at, vec![Binding::do_(at, self.expr(body))], Expr::jump(at, label, vec![]));
        Expr::loop_(at, label, vec![], vec![], Expr::if_(at, condition, round, Expr::unit(at)))
    }

    /// The counter is tested before it steps, so that it never wraps.
    fn expr_for(
        &mut self,
        at: Span,
        counter: Binder,
        first: sugared::Expr,
        last: sugared::Expr,
        upward: bool,
        body: sugared::Expr,
    ) -> Expr {
        let [from, to, label] = ["first", "last", "for"].map(|text| self.cx.fresh(text));
        let bounds = [(from, first), (to, last)]
            .map(|(name, bound)| Binding::let_(at, Binder::new(name, Type::INT), self.expr(bound)));
        let (enters, continues, step) = match upward {
            true => (Comparison::Le, Comparison::Lt, IntOp::Add),
            false => (Comparison::Ge, Comparison::Gt, IntOp::Sub),
        };
        let var = |name| Expr::var(at, name);
        let when = |test, name, then| {
            let holds = Expr::prim(at, Prim::CompareInt(test), vec![var(name), var(to)]);
            Expr::if_(at, holds, then, Expr::unit(at))
        };
        let next = Expr::prim(at, Prim::Int(step), vec![var(counter.name), Expr::int(at, 1)]);
        let again = when(continues, counter.name, Expr::jump(at, label, vec![next]));
        let round = Expr::block(at, vec![Binding::do_(at, self.expr(body))], again);
        let rounds = Expr::loop_(at, label, vec![counter], vec![var(from)], round);
        Expr::block(at, bounds.into(), when(enters, from, rounds))
    }
}
