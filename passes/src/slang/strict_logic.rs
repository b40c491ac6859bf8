//! Removes `and` and `or`. Slang runs both operands, so the right one is named before the test.
//!
//! ```text
//! (and a b)  =>  (let (x bool) a (let (y bool) b (if x y false)))
//! ```

use pipeline_framework::{Context, Pass, Result, Span};
use pipeline_ir::slang::branching::{self, Binder, Expr, Translate};
use pipeline_ir::slang::{Constant, Type, typed};

pub(super) struct StrictLogic;

impl Pass for StrictLogic {
    type From = typed::Program;
    type To = branching::Program;
    const NAME: &'static str = "slang-strict-logic";
    const SUMMARY: &'static str = "Rewrites && and || as conditionals that run both operands";

    fn run(&self, cx: &Context, program: typed::Program) -> Result<branching::Program> {
        Ok(Brancher { cx }.program(program))
    }
}

struct Brancher<'a> {
    cx: &'a Context,
}

impl Translate for Brancher<'_> {
    fn expr_and(&mut self, at: Span, left: typed::Expr, right: typed::Expr) -> Expr {
        let no = Expr::const_(at, Constant::Bool(false));
        self.after_both(at, [left, right], |left, right| Expr::if_(at, left, right, no))
    }

    fn expr_or(&mut self, at: Span, left: typed::Expr, right: typed::Expr) -> Expr {
        let yes = Expr::const_(at, Constant::Bool(true));
        self.after_both(at, [left, right], |left, right| Expr::if_(at, left, yes, right))
    }
}

impl Brancher<'_> {
    fn after_both(
        &mut self,
        at: Span,
        operands: [typed::Expr; 2],
        choice: impl FnOnce(Expr, Expr) -> Expr,
    ) -> Expr {
        let names = ["left", "right"].map(|text| self.cx.fresh(text));
        let choice = choice(Expr::var(at, names[0]), Expr::var(at, names[1]));
        let operands = operands.map(|operand| self.expr(operand));
        names.into_iter().zip(operands).rfold(choice, |rest, (name, operand)| {
            Expr::let_(at, Binder::new(at, name, Type::Bool), operand, rest)
        })
    }
}
