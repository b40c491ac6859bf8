//! Derives ordering.

use pipeline_ir::core::derived::Expr;
use pipeline_ir::core::{Prim, Type, TypeKind};
use pipeline_ir::machine::{Comparison, IntOp};

use super::code::{AT, case, for_each_index, if_, int, ints, on_ints, prim, sign, var, with};
use super::deriver::{Deriver, Operands, Order, Routine};

/// What a partial order gives on meeting nan.
const UNORDERED: i64 = 2;

/// Whether the operands are in the order that `test` asks for.
pub(super) fn test(
    deriver: &mut Deriver<'_>,
    test: Comparison,
    ty: Type,
    operands: Operands,
) -> Expr {
    match ty.kind() {
        TypeKind::Int => operands.both(Prim::CompareInt(test)),
        TypeKind::Word => operands.both(Prim::CompareWord(test)),
        TypeKind::Float => operands.both(Prim::CompareFloat(test)),
        _ if is_ranked(deriver, ty) => prim(Prim::CompareInt(test), operands.each(Prim::Ordinal)),
        _ => {
            let outcome = order(deriver, Order::Partial, ty, operands, None);
            match test {
                Comparison::Gt => ints(Comparison::Eq, outcome, int(1)),
                Comparison::Ge => ints(Comparison::Below, outcome, int(UNORDERED)),
                _ => ints(test, outcome, int(0)),
            }
        }
    }
}

/// Whether a value of the type is no more than its ordinal.
fn is_ranked(deriver: &Deriver<'_>, ty: Type) -> bool {
    ty == Type::BOOL || deriver.datatypes.is_enumeration(ty)
}

/// The order of the operands, or `tie` if they are equal and there is more to compare.
pub(super) fn order(
    deriver: &mut Deriver<'_>,
    order: Order,
    ty: Type,
    operands: Operands,
    tie: Option<Expr>,
) -> Expr {
    let Operands { left, right, .. } = operands;
    let or_zero = |tie: Option<Expr>| tie.unwrap_or_else(|| int(0));
    let outcome = match ty.kind() {
        TypeKind::Never => return Expr::unreachable(AT),
        TypeKind::Fun(..) => return operands.failure(),
        TypeKind::Unit => return or_zero(tie),
        TypeKind::Int => return sign(left, right, Prim::CompareInt, or_zero(tie)),
        TypeKind::Word => return sign(left, right, Prim::CompareWord, or_zero(tie)),
        _ if is_ranked(deriver, ty) => return by_ordinal(deriver, operands, or_zero(tie)),
        TypeKind::Float => {
            let is_equal =
                |left, right| prim(Prim::CompareFloat(Comparison::Eq), [var(left), var(right)]);
            let [first, second] = [left, right].map(|it| prim(Prim::Ordinal, [is_equal(it, it)]));
            let rest = match order {
                Order::Total => on_ints(IntOp::Sub, first, second),
                Order::Partial => if_(is_equal(left, right), int(0), int(UNORDERED)),
            };
            sign(left, right, Prim::CompareFloat, rest)
        }
        _ => {
            let order = if deriver.is_reflexive(ty) { Order::Total } else { order };
            deriver.compare(Routine::Order(order, ty), operands)
        }
    };
    let Some(tie) = tie else { return outcome };
    with(deriver.cx, Type::INT, [outcome], |[outcome]| {
        if_(ints(Comparison::Eq, var(outcome), int(0)), tie, var(outcome))
    })
}

fn by_ordinal(deriver: &Deriver<'_>, operands: Operands, tie: Expr) -> Expr {
    with(deriver.cx, Type::INT, operands.each(Prim::Ordinal), |[left, right]| {
        sign(left, right, Prim::CompareInt, tie)
    })
}

/// The body of [`Routine::Order`] for a tuple, an array or data.
pub(super) fn body(deriver: &mut Deriver<'_>, kind: Order, ty: Type, operands: Operands) -> Expr {
    let cx = deriver.cx;
    let outcome = match ty.kind() {
        TypeKind::Tuple(items) => {
            return fields(deriver, kind, items, operands, &|index, it| {
                Expr::project(AT, index, it)
            });
        }
        &TypeKind::Array(element) => {
            with(cx, Type::INT, operands.each(Prim::ArrayLength), |[length, other]| {
                let elements = for_each_index(cx, (length, 1), int(0), |index, next| {
                    let item = |array| prim(Prim::ArrayGet, [array, var(index)]);
                    operands.within(cx, element, item, |items| {
                        order(deriver, kind, element, items, Some(next))
                    })
                });
                sign(length, other, Prim::CompareInt, elements)
            })
        }
        _ => data(deriver, kind, ty, operands),
    };
    if kind == Order::Total { if_(operands.both(Prim::Same), int(0), outcome) } else { outcome }
}

fn data(deriver: &mut Deriver<'_>, kind: Order, ty: Type, operands: Operands) -> Expr {
    let (blocks, has_constants) = deriver.blocks(ty);
    let is_record = blocks.len() == 1 && !has_constants;
    let label = deriver.cx.fresh("ranks");
    let by_rank = || Expr::jump(AT, label, Vec::new());
    let mut arms = Vec::new();
    for (constructor, types) in blocks {
        let alike = fields(deriver, kind, &types, operands, &|index, it| {
            Expr::get(AT, constructor, index, it)
        });
        if is_record {
            return alike;
        }
        arms.push((constructor, case(operands.right, vec![(constructor, alike)], Some(by_rank()))));
    }
    let choice = case(operands.left, arms, has_constants.then(by_rank));
    Expr::join(AT, label, Vec::new(), by_ordinal(deriver, operands, int(0)), choice)
}

fn fields(
    deriver: &mut Deriver<'_>,
    kind: Order,
    types: &[Type],
    operands: Operands,
    field: &dyn Fn(usize, Expr) -> Expr,
) -> Expr {
    let cx = deriver.cx;
    let outcome = types.iter().enumerate().rfold(None, |tie, (index, &ty)| {
        Some(operands.within(cx, ty, |it| field(index, it), |it| order(deriver, kind, ty, it, tie)))
    });
    outcome.unwrap_or_else(|| int(0))
}
