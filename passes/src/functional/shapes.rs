//! Questions about the shape of an expression, which the passes of this stage share.

use pipeline_framework::{Name, Span};
use pipeline_ir::core::named::{Expr, ExprKind, Visit, VisitMut};
use pipeline_ir::core::{Binder, Datatypes};

/// Whether the expression costs nothing to evaluate, and may be copied freely.
pub(super) fn is_atom(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Var { .. } | ExprKind::Const { .. } | ExprKind::Undefined { .. } => true,
        ExprKind::Construct { args, .. } => args.is_empty(),
        _ => false,
    }
}

/// Whether the expression leaves at once, with no value.
pub(super) fn is_exit(expr: &Expr) -> bool {
    matches!(*expr.kind, ExprKind::Raise { .. } | ExprKind::Jump { .. } | ExprKind::Unreachable)
}

/// The name, if the expression is a variable.
pub(super) fn variable(expr: &Expr) -> Option<Name> {
    match *expr.kind {
        ExprKind::Var { name } => Some(name),
        _ => None,
    }
}

/// A use of each binder.
pub(super) fn uses_of(at: Span, binders: &[Binder]) -> Vec<Expr> {
    binders.iter().map(|binder| Expr::var(at, binder.name)).collect()
}

/// Takes the expression out of its place.
pub(super) fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::unreachable(Span::NONE))
}

/// The number of operations in the expression, or some number above `limit` if there are more.
pub(super) fn size(expr: &Expr, limit: usize) -> usize {
    struct Size {
        count: usize,
        limit: usize,
    }
    impl Visit for Size {
        fn visit_expr(&mut self, expr: &Expr) {
            if self.count <= self.limit && !is_atom(expr) {
                self.count += match &*expr.kind {
                    ExprKind::Block { .. } => 0,
                    ExprKind::Case { arms, .. } => 1 + arms.len() / 2,
                    ExprKind::Switch { arms, .. } => 1 + arms.len() / 2,
                    ExprKind::Apply { args, .. } | ExprKind::Construct { args, .. } => {
                        1 + args.len() / 3
                    }
                    ExprKind::Array { items, .. } | ExprKind::Tuple { items } => {
                        1 + items.len() / 3
                    }
                    _ => 1,
                };
                expr.walk(self);
            }
        }
    }
    let mut size = Size { count: 0, limit };
    size.visit_expr(expr);
    size.count
}

/// Calls `visit` on each expression directly inside this one, in order.
pub(super) fn for_each_child(expr: &mut Expr, visit: impl FnMut(&mut Expr)) {
    struct Children<F>(F);
    impl<F: FnMut(&mut Expr)> VisitMut for Children<F> {
        fn visit_expr(&mut self, child: &mut Expr) {
            (self.0)(child);
        }
    }
    expr.walk_mut(&mut Children(visit));
}

/// Calls `visit` on each expression in tail position. A `try` is one, and is not entered.
pub(super) fn for_each_tail(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    match &mut *expr.kind {
        ExprKind::Block { result: tail, .. } | ExprKind::Loop { body: tail, .. } => {
            for_each_tail(tail, visit)
        }
        ExprKind::If { then: first, otherwise: second, .. }
        | ExprKind::Join { target: first, body: second, .. } => {
            for_each_tail(first, visit);
            for_each_tail(second, visit);
        }
        ExprKind::Case { arms, default, .. } => {
            let bodies = arms.iter_mut().map(|arm| &mut arm.body);
            bodies.chain(default).for_each(|tail| for_each_tail(tail, visit));
        }
        ExprKind::Switch { arms, default, .. } => {
            let bodies = arms.iter_mut().map(|arm| &mut arm.body);
            bodies.chain([default]).for_each(|tail| for_each_tail(tail, visit));
        }
        _ => visit(expr),
    }
}

/// Makes a function-valued expression apply its value to `args`, in each branch where that value
/// is made. Gives the number of applications.
pub(super) fn apply_in_tails(expr: &mut Expr, args: &[Binder]) -> u32 {
    let mut count = 0;
    for_each_tail(expr, &mut |tail| {
        if is_exit(tail) {
            return;
        }
        count += 1;
        let extra = uses_of(tail.span, args);
        match &mut *tail.kind {
            ExprKind::Apply { args, .. } => args.extend(extra),
            _ => *tail = Expr::apply(tail.span, take(tail), extra),
        }
    });
    count
}

/// Whether a constructor's field can be assigned.
pub(super) fn is_mutable(datatypes: &Datatypes, constructor: Name, index: usize) -> bool {
    datatypes.constructor(constructor).is_none_or(|variant| variant.fields[index].mutable)
}
