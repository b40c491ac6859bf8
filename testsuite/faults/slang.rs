//! A fault in a surface language.

use pipeline::ir::slang::typed::{ExprKind, Program};
use pipeline::ir::slang::{Constant, Operator};

fault!(
    MultiplyByZero,
    "multiply-by-zero",
    Program,
    "Folds `e * 0`, and loses the effects of `e`",
    multiply_by_zero
);

fn multiply_by_zero(program: &mut Program) {
    program.rewrite_exprs(&mut |expr| {
        if let ExprKind::Binary { op: Operator::Multiply, right, .. } = &*expr.kind
            && let ExprKind::Const { value: Constant::Int(0) } = *right.kind
        {
            *expr = right.clone();
        }
    });
}
