//! Short ways to write derived code, which stands for no place in the source.

use pipeline_framework::{Context, Name, Span};
use pipeline_ir::core::derived::{Binding, CaseArm, Definition, Expr, ExprKind};
use pipeline_ir::core::{Binder, Constant, Prim, Type};
use pipeline_ir::machine::{Comparison, IntOp};

pub(super) const AT: Span = Span::NONE;

pub(super) fn var(name: Name) -> Expr {
    Expr::var(AT, name)
}

pub(super) fn int(value: i64) -> Expr {
    Expr::int(AT, value)
}

pub(super) fn word(value: i64) -> Expr {
    Expr::const_(AT, Constant::Word(value))
}

pub(super) fn truth(value: bool) -> Expr {
    Expr::bool(AT, value)
}

pub(super) fn prim<const N: usize>(op: Prim, args: [Expr; N]) -> Expr {
    Expr::prim(AT, op, args.into())
}

pub(super) fn on_ints(op: IntOp, left: Expr, right: Expr) -> Expr {
    prim(Prim::Int(op), [left, right])
}

pub(super) fn on_words(op: IntOp, left: Expr, right: Expr) -> Expr {
    prim(Prim::Word(op), [left, right])
}

pub(super) fn ints(test: Comparison, left: Expr, right: Expr) -> Expr {
    prim(Prim::CompareInt(test), [left, right])
}

pub(super) fn if_(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::if_(AT, condition, then, otherwise)
}

/// Whether all the conditions hold. The last is in tail position.
pub(super) fn all(conditions: Vec<Expr>) -> Expr {
    let both = |rest, condition| if_(condition, rest, truth(false));
    conditions.into_iter().rev().reduce(both).unwrap_or_else(|| truth(true))
}

pub(super) fn case(subject: Name, arms: Vec<(Name, Expr)>, default: Option<Expr>) -> Expr {
    let arms = arms.into_iter().map(|(constructor, body)| CaseArm::new(AT, constructor, body));
    Expr::case(AT, var(subject), arms.collect(), default)
}

/// A variable that holds `value`, after `bindings`.
pub(super) fn name(cx: &Context, value: Expr, ty: Type, bindings: &mut Vec<Binding>) -> Name {
    if let ExprKind::Var { name } = *value.kind {
        return name;
    }
    let binder = Binder::new(cx.fresh("x"), ty);
    bindings.push(Binding::let_(value.span, binder, value));
    binder.name
}

/// `body` of variables that hold `values`.
pub(super) fn with<const N: usize>(
    cx: &Context,
    ty: Type,
    values: [Expr; N],
    body: impl FnOnce([Name; N]) -> Expr,
) -> Expr {
    let mut bindings = Vec::new();
    let names = values.map(|value| name(cx, value, ty, &mut bindings));
    Expr::sequence(AT, bindings, body(names))
}

/// Runs `round` on each index from zero, by `stride`, and gives `done` on reaching `end`. The
/// round is given its index, and the jump to the next.
pub(super) fn for_each_index(
    cx: &Context,
    (end, stride): (Name, i64),
    done: Expr,
    round: impl FnOnce(Name, Expr) -> Expr,
) -> Expr {
    let (label, index) = (cx.fresh("next"), cx.fresh("index"));
    let next = Expr::jump(AT, label, vec![on_ints(IntOp::Add, var(index), int(stride))]);
    let body = if_(ints(Comparison::Lt, var(index), var(end)), round(index, next), done);
    Expr::loop_(AT, label, vec![Binder::new(index, Type::INT)], vec![int(0)], body)
}

/// -1 or 1 if one of two integers is the less, or else `tie`.
pub(super) fn sign(left: Name, right: Name, compare: fn(Comparison) -> Prim, tie: Expr) -> Expr {
    let holds = |test| prim(compare(test), [var(left), var(right)]);
    if_(holds(Comparison::Lt), int(-1), if_(holds(Comparison::Gt), int(1), tie))
}

pub(super) fn definition(binder: Binder, params: Vec<Binder>, body: Expr) -> Definition {
    Definition::new(AT, binder, Expr::lambda(AT, params, body))
}
