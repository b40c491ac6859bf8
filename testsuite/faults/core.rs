//! Faults in the core family.

use pipeline::ir::core::{Prim, closed, functional, poly};
use pipeline::ir::machine::{Comparison, IntOp};

fault!(
    SwapOperands,
    "swap-operands",
    poly::Program,
    "Moves constants to the right, even in a subtraction",
    swap_operands
);
fault!(
    IgnoreGuard,
    "ignore-guard",
    poly::Program,
    "Drops the clauses after one that fits anything, even if it has a guard",
    ignore_guard
);
fault!(
    EqualToItself,
    "equal-to-itself",
    functional::Program,
    "Folds `x <> x` to false, which is wrong for nan",
    equal_to_itself
);
fault!(
    LoseCapture,
    "lose-capture",
    closed::Program,
    "Shares a closure's slots of one type, and so loses a captured variable",
    lose_capture
);

fn swap_operands(program: &mut poly::Program) {
    use poly::ExprKind;
    program.rewrite_exprs(&mut |expr| {
        if let ExprKind::Prim { op: Prim::Int(IntOp::Add | IntOp::Sub | IntOp::Mul), args } =
            &mut *expr.kind
            && let ExprKind::Const { .. } = *args[0].kind
        {
            args.swap(0, 1);
        }
    });
}

fn ignore_guard(program: &mut poly::Program) {
    fn fits_anything(pattern: &poly::Pattern) -> bool {
        match &*pattern.kind {
            poly::PatternKind::Bind { pattern, .. } => fits_anything(pattern),
            poly::PatternKind::Tuple { items } => items.iter().all(fits_anything),
            kind => matches!(kind, poly::PatternKind::Any),
        }
    }
    program.rewrite_exprs(&mut |expr| {
        if let poly::ExprKind::Match { clauses, .. } = &mut *expr.kind
            && let Some(last) = clauses.iter().position(|clause| fits_anything(&clause.pattern))
        {
            clauses.truncate(last + 1);
        }
    });
}

fn equal_to_itself(program: &mut functional::Program) {
    use functional::{Expr, ExprKind};
    program.rewrite_exprs(&mut |expr| {
        if let ExprKind::Prim { op: Prim::CompareFloat(Comparison::Ne), args } = &*expr.kind
            && let (ExprKind::Var { name }, ExprKind::Var { name: other }) =
                (&*args[0].kind, &*args[1].kind)
            && name == other
        {
            *expr = Expr::bool(expr.span, false);
        }
    });
}

fn lose_capture(program: &mut closed::Program) {
    let typing = program.typing();
    program.rewrite_exprs(&mut |expr| {
        if let closed::ExprKind::Closure { captured, .. } = &mut *expr.kind
            && let [.., first, second] = &mut captured[..]
            && let closed::ExprKind::Var { .. } = *first.kind
            && first.ty(&typing) == second.ty(&typing)
        {
            *second = first.clone();
        }
    });
}
