//! Derives the hash that [`Structural::Hash`] describes. Its state is a word below 2^32.

use pipeline_framework::{Context, Name, Symbol};
use pipeline_ir::core::derived::{Binding, Expr};
use pipeline_ir::core::{Binder, Constant, Foreign, Prim, Structural, Type, TypeKind};
use pipeline_ir::machine::IntOp::{Add, And, Mul, Or, Sar, Shl, Shr, Sub, Xor};
use pipeline_ir::machine::{Comparison, Double, Effect, FloatOp};

use super::code::{
    AT, case, if_, int, ints, name, on_ints, on_words, prim, truth, var, with, word,
};
use super::deriver::{Deriver, Routine};

pub(super) fn hash(deriver: &mut Deriver<'_>, ty: Type, value: Name) -> Expr {
    let (cx, mut bindings) = (deriver.cx, Vec::new());
    let budget = (!deriver.is_flat(ty)).then(|| {
        let (constructor, ty) = (deriver.budget(), Type::data(deriver.budget(), []));
        let full = Expr::construct(AT, ty, constructor, vec![int(Structural::HASHED_OBJECTS)]);
        name(cx, full, ty, &mut bindings)
    });
    let state = absorb(deriver, word(0), ty, value, budget);
    let fold = |state, bits| {
        with(cx, Type::WORD, [state], |[it]| on_words(Xor, var(it), shifted(Shr, it, bits)))
    };
    let state = low_half(on_words(Mul, fold(state, 16), word(0x85eb_ca6b)));
    let state = low_half(on_words(Mul, fold(state, 13), word(0xc2b2_ae35)));
    Expr::sequence(
        AT,
        bindings,
        prim(Prim::WordToInt, [on_words(And, fold(state, 16), word(0x3fff_ffff))]),
    )
}

fn shifted(op: pipeline_ir::machine::IntOp, value: Name, bits: i64) -> Expr {
    on_words(op, var(value), word(bits))
}

fn low_half(value: Expr) -> Expr {
    on_words(And, value, word(0xffff_ffff))
}

/// The body of [`Routine::Mix`], which takes the low half of `input`.
pub(super) fn mix_body(cx: &Context, state: Name, input: Name) -> Expr {
    let rotated = |value, bits| {
        with(cx, Type::WORD, [low_half(value)], |[it]| {
            on_words(Or, shifted(Shl, it, bits), shifted(Shr, it, 32 - bits))
        })
    };
    let input =
        on_words(Mul, rotated(on_words(Mul, var(input), word(0xcc9e_2d51)), 15), word(0x1b87_3593));
    let state = on_words(Mul, rotated(on_words(Xor, var(state), input), 13), word(5));
    low_half(on_words(Add, state, word(0xe654_6b64)))
}

fn mix(deriver: &mut Deriver<'_>, state: Expr, input: Expr) -> Expr {
    deriver.call(Routine::Mix, [state, input])
}

fn integer(deriver: &mut Deriver<'_>, state: Expr, value: Expr) -> Expr {
    let folded = with(deriver.cx, Type::WORD, [value], |[it]| {
        let high = on_words(Xor, shifted(Sar, it, 31), shifted(Sar, it, 62));
        on_words(Xor, high, on_words(Or, shifted(Shl, it, 1), word(1)))
    });
    mix(deriver, state, folded)
}

fn ordinal(value: Name) -> Expr {
    prim(Prim::IntToWord, [prim(Prim::Ordinal, [var(value)])])
}

/// The state after `value`.
fn absorb(
    deriver: &mut Deriver<'_>,
    state: Expr,
    ty: Type,
    value: Name,
    budget: Option<Name>,
) -> Expr {
    match ty.kind() {
        TypeKind::Never | TypeKind::Fun(..) => state,
        TypeKind::Unit => integer(deriver, state, word(0)),
        TypeKind::Int => integer(deriver, state, prim(Prim::IntToWord, [var(value)])),
        TypeKind::Word => integer(deriver, state, var(value)),
        TypeKind::Float => with(deriver.cx, Type::WORD, [canonical_bits(value)], |[bits]| {
            let state = mix(deriver, state, var(bits));
            mix(deriver, state, shifted(Shr, bits, 32))
        }),
        TypeKind::Bytes => {
            let symbol = Symbol::new("pipeline_hash_bytes");
            let function = Foreign { symbol, result: Type::WORD, effect: Effect::Reads };
            Expr::foreign(
                AT,
                function,
                vec![state, var(value), prim(Prim::BytesLength, [var(value)])],
            )
        }
        _ if ty == Type::BOOL || deriver.datatypes.is_enumeration(ty) => {
            integer(deriver, state, ordinal(value))
        }
        _ => {
            deriver.call(Routine::Hash(ty), [state, var(value)].into_iter().chain(budget.map(var)))
        }
    }
}

/// The bits of a float, the same for both zeros and for every nan.
fn canonical_bits(value: Name) -> Expr {
    let zero = Expr::const_(AT, Constant::Float(Double::new(0.0)));
    let bits = prim(Prim::FloatToBits, [prim(Prim::Float(FloatOp::Add), [var(value), zero])]);
    let is_number = prim(Prim::CompareFloat(Comparison::Eq), [var(value), var(value)]);
    if_(is_number, bits, word(Structural::HASHED_NAN as i64))
}

/// The body of [`Routine::Hash`] for a tuple, an array or data.
pub(super) fn body(
    deriver: &mut Deriver<'_>,
    ty: Type,
    state: Name,
    value: Name,
    budget: Option<Name>,
) -> Expr {
    match ty.kind() {
        TypeKind::Tuple(items) => {
            fields(deriver, state, 0, items, budget, &|index| Expr::project(AT, index, var(value)))
        }
        &TypeKind::Array(element) => elements(deriver, state, element, value, budget),
        _ => {
            let (blocks, has_constants) = deriver.blocks(ty);
            let mut arms = Vec::new();
            for (constructor, types) in blocks {
                let rank =
                    deriver.datatypes.constructor(constructor).map_or(0, |variant| variant.ordinal);
                let field = |index| Expr::get(AT, constructor, index, var(value));
                let absorbed = fields(deriver, state, rank, &types, budget, &field);
                arms.push((constructor, if_(spend(deriver, budget), absorbed, var(state))));
            }
            case(value, arms, has_constants.then(|| integer(deriver, var(state), ordinal(value))))
        }
    }
}

fn fields(
    deriver: &mut Deriver<'_>,
    state: Name,
    rank: usize,
    types: &[Type],
    budget: Option<Name>,
    field: &dyn Fn(usize) -> Expr,
) -> Expr {
    let (cx, mut bindings) = (deriver.cx, Vec::new());
    let mut state = mix(deriver, var(state), word((types.len() << 10 ^ rank) as i64));
    for (index, &ty) in types.iter().enumerate() {
        let before = name(cx, state, Type::WORD, &mut bindings);
        let value = name(cx, field(index), ty, &mut bindings);
        state = absorb(deriver, var(before), ty, value, budget);
    }
    Expr::sequence(AT, bindings, state)
}

fn elements(
    deriver: &mut Deriver<'_>,
    state: Name,
    element: Type,
    array: Name,
    budget: Option<Name>,
) -> Expr {
    let cx = deriver.cx;
    let [label, index, so_far] = ["next", "index", "state"].map(|text| cx.fresh(text));
    let length = || prim(Prim::ArrayLength, [var(array)]);
    let header =
        mix(deriver, var(state), on_words(Shl, prim(Prim::IntToWord, [length()]), word(10)));
    let item = prim(Prim::ArrayGet, [var(array), var(index)]);
    let after =
        with(cx, element, [item], |[item]| absorb(deriver, var(so_far), element, item, budget));
    let next = Expr::jump(AT, label, vec![on_ints(Add, var(index), int(1)), after]);
    let goes_on =
        if_(ints(Comparison::Lt, var(index), length()), spend(deriver, budget), truth(false));
    let params = vec![Binder::new(index, Type::INT), Binder::new(so_far, Type::WORD)];
    Expr::loop_(AT, label, params, vec![int(0), header], if_(goes_on, next, var(so_far)))
}

/// Takes one from the budget, and says whether it had that much.
fn spend(deriver: &mut Deriver<'_>, budget: Option<Name>) -> Expr {
    let (constructor, budget) = (deriver.budget(), budget.expect("only a flat type has no budget"));
    let rest = on_ints(Sub, Expr::get(AT, constructor, 0, var(budget)), int(1));
    with(deriver.cx, Type::INT, [rest], |[rest]| {
        let store = Binding::do_(AT, Expr::set(AT, constructor, 0, var(budget), var(rest)));
        Expr::block(AT, vec![store], ints(Comparison::Ge, var(rest), int(0)))
    })
}
