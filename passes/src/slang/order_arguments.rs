//! Names an argument ahead of its call, wherever the order of the two could show.
//!
//! ```text
//! (apply int (deref f) read)  =>  (let (x int) read (apply int (deref f) x))
//! ```
//!
//! Slang runs the argument first and core the function. A call in which either is a variable, a
//! literal or a `fun` is left alone.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::slang::printing::{Binder, Expr, ExprKind, Program};

pub(super) const ORDER_FREE_CALLS: &str = "order-free-calls";

pub(super) struct OrderArguments;

impl Rewrite for OrderArguments {
    type Language = Program;
    const NAME: &'static str = "slang-order-arguments";
    const SUMMARY: &'static str = "Names each argument that must run before its function does";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &[ORDER_FREE_CALLS];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut changed = false;
        program.rewrite_exprs(&mut |call| {
            if let ExprKind::Apply { ty, function, argument } = &mut *call.kind
                && !is_value(function)
                && !is_value(argument)
            {
                let binder = Binder::new(argument.span, cx.fresh("argument"), ty.clone());
                let value = std::mem::replace(argument, Expr::var(binder.span, binder.name));
                let rest = std::mem::replace(call, Expr::read(call.span));
                *call = Expr::let_(call.span, binder, value, rest);
                changed = true;
            }
        });
        Ok(changed)
    }
}

fn is_value(expr: &Expr) -> bool {
    matches!(*expr.kind, ExprKind::Const { .. } | ExprKind::Var { .. } | ExprKind::Fun { .. })
}
