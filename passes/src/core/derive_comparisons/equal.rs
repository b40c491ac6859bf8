//! Derives equality.

use pipeline_framework::Name;
use pipeline_ir::core::derived::{Expr, ExprKind};
use pipeline_ir::core::{Constant, Prim, Type, TypeKind};
use pipeline_ir::machine::Comparison::Eq;

use super::bytes;
use super::code::{AT, all, case, for_each_index, if_, ints, prim, truth, var, with};
use super::deriver::{Deriver, Operands, Routine};

/// Whether [`equals_literal`] takes this operand.
pub(super) fn is_simple_literal(operand: &Expr) -> bool {
    match &*operand.kind {
        ExprKind::Construct { args, .. } => args.is_empty(),
        ExprKind::Const { value: Constant::Bytes(text) } => text.len() <= 24,
        _ => false,
    }
}

pub(super) fn equals_literal(variable: Name, literal: Expr) -> Expr {
    match &*literal.kind {
        ExprKind::Const { value: Constant::Bytes(text) } => bytes::equals_text(variable, text),
        _ => prim(Prim::Same, [var(variable), literal]),
    }
}

pub(super) fn equal(deriver: &mut Deriver<'_>, ty: Type, operands: Operands) -> Expr {
    match ty.kind() {
        TypeKind::Never => Expr::unreachable(AT),
        TypeKind::Unit => truth(true),
        TypeKind::Int => operands.both(Prim::CompareInt(Eq)),
        TypeKind::Word => operands.both(Prim::CompareWord(Eq)),
        TypeKind::Float => operands.both(Prim::CompareFloat(Eq)),
        TypeKind::Fun(..) => operands.failure(),
        _ if ty == Type::BOOL || deriver.datatypes.is_enumeration(ty) => operands.both(Prim::Same),
        _ => deriver.compare(Routine::Equal(ty), operands),
    }
}

/// The body of [`Routine::Equal`] for a tuple, an array or data.
pub(super) fn body(deriver: &mut Deriver<'_>, ty: Type, operands: Operands) -> Expr {
    let cx = deriver.cx;
    match ty.kind() {
        TypeKind::Tuple(items) => {
            fields(deriver, items, operands, &|index, it| Expr::project(AT, index, it))
        }
        &TypeKind::Array(element) => {
            with(cx, Type::INT, operands.each(Prim::ArrayLength), |[length, other]| {
                let elements = for_each_index(cx, (length, 1), truth(true), |index, next| {
                    let item = |array| prim(Prim::ArrayGet, [array, var(index)]);
                    if_(
                        operands.within(cx, element, item, |it| equal(deriver, element, it)),
                        next,
                        truth(false),
                    )
                });
                all(vec![ints(Eq, var(length), var(other)), elements])
            })
        }
        _ => data(deriver, ty, operands),
    }
}

fn data(deriver: &mut Deriver<'_>, ty: Type, operands: Operands) -> Expr {
    let (blocks, has_constants) = deriver.blocks(ty);
    let is_record = blocks.len() == 1 && !has_constants;
    let mut arms = Vec::new();
    for (constructor, types) in blocks {
        let same =
            fields(deriver, &types, operands, &|index, it| Expr::get(AT, constructor, index, it));
        if is_record {
            return same;
        }
        arms.push((
            constructor,
            case(operands.right, vec![(constructor, same)], Some(truth(false))),
        ));
    }
    if !deriver.is_reflexive(ty) {
        return case(operands.left, arms, has_constants.then(|| operands.both(Prim::Same)));
    }
    if_(
        operands.both(Prim::Same),
        truth(true),
        case(operands.left, arms, has_constants.then(|| truth(false))),
    )
}

fn fields(
    deriver: &mut Deriver<'_>,
    types: &[Type],
    operands: Operands,
    field: &dyn Fn(usize, Expr) -> Expr,
) -> Expr {
    let cx = deriver.cx;
    let same =
        |(index, &ty)| operands.within(cx, ty, |it| field(index, it), |it| equal(deriver, ty, it));
    all(types.iter().enumerate().map(same).collect())
}
