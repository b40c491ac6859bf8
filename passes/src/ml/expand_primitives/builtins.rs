//! What each external does.

use pipeline_ir::core::{Constant, Foreign, Prim, Structural, Type};
use pipeline_ir::machine::{Comparison, IntOp};
use pipeline_ir::ml::Primitive;
use pipeline_ir::ml::typed::{Binding, Expr, ExprKind};

use super::call::{Call, invalid};
use crate::ml::known;

#[derive(Clone, Copy)]
pub(super) enum Operation {
    /// A primitive of core, by its own name: `%int.add`.
    Unchecked(Prim),
    /// An access or a division that raises where core's is undefined: `%checked.array.get`.
    Checked(Prim),
    Structural(Structural),
    Foreign(Foreign, usize),
    /// One of [`derived`], and its arity.
    Derived(Expansion, usize),
}

type Expansion = fn(Call<'_, '_>) -> Expr;

impl Operation {
    pub(super) fn of(primitive: Primitive, ty: Type) -> Option<Operation> {
        if let Primitive::C(symbol, effect) = primitive {
            let is_number = |ty| [Type::UNIT, Type::INT, Type::WORD, Type::FLOAT].contains(&ty);
            let arity = ty.params().count();
            let result = ty.applied(arity).filter(|&result| arity > 0 && is_number(result))?;
            let can_cross = ty.params().all(|param| param == Type::BYTES || is_number(param));
            return can_cross
                .then_some(Operation::Foreign(Foreign { symbol, result, effect }, arity));
        }
        let name = primitive.builtin()?;
        let checked = || name.strip_prefix("checked.")?.parse().ok().map(Operation::Checked);
        (name.parse().ok().map(Operation::Unchecked))
            .or_else(|| name.parse().ok().map(Operation::Structural))
            .or_else(checked)
            .or_else(|| {
                derived(name).map(|(arity, expansion)| Operation::Derived(expansion, arity))
            })
    }

    pub(super) fn arity(self) -> usize {
        match self {
            Operation::Unchecked(op) | Operation::Checked(op) => op.arity(),
            Operation::Structural(Structural::Hash) => 1,
            Operation::Structural(_) => 2,
            Operation::Foreign(_, arity) | Operation::Derived(_, arity) => arity,
        }
    }

    pub(super) fn expand(self, mut call: Call<'_, '_>) -> Expr {
        match self {
            Operation::Unchecked(Prim::Same) => same(call),
            Operation::Unchecked(op) => call.prim(op),
            Operation::Checked(op @ (Prim::ArrayGet | Prim::ArraySet)) => {
                access(call, op, Prim::ArrayLength)
            }
            Operation::Checked(op @ (Prim::BytesGet | Prim::BytesSet)) => {
                access(call, op, Prim::BytesLength)
            }
            Operation::Checked(op) => divide(call, op),
            Operation::Structural(op) => structural(call, op),
            Operation::Foreign(function, _) => Expr::foreign(call.at, function, call.args),
            Operation::Derived(expansion, _) => expansion(call),
        }
    }
}

/// The operations that core has forms for, or can spell in a few.
fn derived(name: &str) -> Option<(usize, Expansion)> {
    Some(match name {
        "identity" => (1, |mut it| it.arg(0)),
        "ignore" => (1, |mut it| after_operand(&mut it, |it| Expr::unit(it.at))),
        "undefined" => {
            (1, |mut it| after_operand(&mut it, |it| Expr::undefined(it.at, it.result_type())))
        }
        "raise" => (1, |mut it| Expr::raise(it.at, it.arg(0))),
        "apply" => (2, |mut it| Expr::apply(it.at, it.arg(0), vec![it.arg(1)])),
        "revapply" => (2, |mut it| Expr::apply(it.at, it.arg(1), vec![it.arg(0)])),
        "and" => (2, |mut it| Expr::and(it.at, it.arg(0), it.arg(1))),
        "or" => (2, |mut it| Expr::or(it.at, it.arg(0), it.arg(1))),
        "not_same" => (2, |it| Expr::prim(it.at, Prim::Not, vec![same(it)])),
        "fst" => (1, |mut it| Expr::project(it.at, 0, it.arg(0))),
        "snd" => (1, |mut it| Expr::project(it.at, 1, it.arg(0))),
        "int.neg" => (1, |mut it| {
            Expr::prim(it.at, Prim::Int(IntOp::Sub), vec![Expr::int(it.at, 0), it.arg(0)])
        }),
        "int.succ" => (1, |mut it| plus(it.arg(0), 1)),
        "int.pred" => (1, |mut it| plus(it.arg(0), -1)),
        "int.to_float" => {
            (1, |mut it| Expr::prim(it.at, Prim::WordToFloat, vec![it.prim(Prim::IntToWord)]))
        }
        "float.to_int" => {
            (1, |mut it| Expr::prim(it.at, Prim::WordToInt, vec![it.prim(Prim::FloatToWord)]))
        }
        "ref" => {
            (1, |it| Expr::construct(it.at, it.result_type(), it.record(it.result_type()), it.args))
        }
        "deref" => (1, |mut it| Expr::get(it.at, it.record(it.first_type()), 0, it.arg(0))),
        "assign" => {
            (2, |mut it| Expr::set(it.at, it.record(it.first_type()), 0, it.arg(0), it.arg(1)))
        }
        "incr" => (1, |it| increase(it, 1)),
        "decr" => (1, |it| increase(it, -1)),
        "array.new" => (1, |mut it| {
            let element = it.result_type().kind().parts().next().unwrap_or(Type::NEVER);
            Expr::new_array(it.at, element, it.arg(0))
        }),
        _ => return None,
    })
}

fn after_operand(call: &mut Call<'_, '_>, result: fn(&Call<'_, '_>) -> Expr) -> Expr {
    Expr::block(call.at, vec![Binding::do_(call.at, call.arg(0))], result(call))
}

/// Floats have no identity here, so two are the same if their bits are.
fn same(mut call: Call<'_, '_>) -> Expr {
    if call.first_type() != Type::FLOAT {
        return call.prim(Prim::Same);
    }
    let bits = call.args.into_iter().map(|arg| Expr::prim(call.at, Prim::FloatToBits, vec![arg]));
    Expr::prim(call.at, Prim::CompareWord(Comparison::Eq), bits.collect())
}

fn plus(value: Expr, step: i64) -> Expr {
    let at = value.span;
    Expr::prim(at, Prim::Int(IntOp::Add), vec![value, Expr::int(at, step)])
}

fn increase(call: Call<'_, '_>, step: i64) -> Expr {
    call.with_named_args(|mut call| {
        let (at, record, cell) = (call.at, call.record(call.first_type()), call.arg(0));
        Expr::set(at, record, 0, cell.clone(), plus(Expr::get(at, record, 0, cell), step))
    })
}

/// One unsigned comparison checks both ends.
fn access(call: Call<'_, '_>, op: Prim, length: Prim) -> Expr {
    call.with_named_args(|mut call| {
        let at = call.at;
        let length = Expr::prim(at, length, vec![call.args[0].clone()]);
        let is_within =
            Expr::prim(at, Prim::CompareInt(Comparison::Below), vec![call.args[1].clone(), length]);
        Expr::if_(at, is_within, call.prim(op), invalid(at, "index out of bounds"))
    })
}

fn divide(mut call: Call<'_, '_>, op: Prim) -> Expr {
    let (test, zero) = match op {
        Prim::Word(_) => (Prim::CompareWord(Comparison::Ne), Constant::Word(0)),
        _ => (Prim::CompareInt(Comparison::Ne), Constant::Int(0)),
    };
    let last = call.args.len() - 1;
    if matches!(&*call.args[last].kind, ExprKind::Const { value } if *value != zero) {
        return call.prim(op);
    }
    call.with_named_args(|mut call| {
        let at = call.at;
        let is_defined =
            Expr::prim(at, test, vec![call.args[last].clone(), Expr::const_(at, zero)]);
        let exception =
            Expr::construct(at, Type::exception(), known::division_by_zero(), Vec::new());
        Expr::if_(at, is_defined, call.prim(op), Expr::raise(at, exception))
    })
}

fn structural(mut call: Call<'_, '_>, op: Structural) -> Expr {
    let (at, ty) = (call.at, call.first_type());
    match op {
        Structural::Test(test) if ty == Type::INT => return call.prim(Prim::CompareInt(test)),
        Structural::Test(test) if ty == Type::FLOAT => return call.prim(Prim::CompareFloat(test)),
        Structural::Hash => {}
        _ => {
            let cx = call.shared.cx;
            let on_function =
                *call.shared.on_function.get_or_insert_with(|| cx.fresh("compared_functions"));
            call.args.push(Expr::var(at, on_function));
        }
    }
    Expr::structural(at, op, ty, call.args)
}
