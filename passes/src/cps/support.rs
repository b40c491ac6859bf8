//! Small helpers that several passes of this stage share.

use std::sync::LazyLock;

use pipeline_framework::{Context, Name, Set, Span, Symbol};
use pipeline_ir::core::{Binder, Prim, Type};
use pipeline_ir::cps::first_order::{Expr, ExprKind, Let, Program};
use pipeline_ir::cps::{Atom, Types};

/// A name for a value that the source did not name.
pub(super) fn temporary(cx: &Context) -> Name {
    static TEXT: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("t"));
    cx.fresh(*TEXT)
}

/// A new variable of this type.
pub(super) fn variable(cx: &Context, ty: Type) -> Binder {
    Binder::new(temporary(cx), ty)
}

/// The uses of these variables.
pub(super) fn atoms(binders: &[Binder]) -> Vec<Atom> {
    binders.iter().map(|binder| Atom::Var(binder.name)).collect()
}

/// Adds a step that gives `value` a new name.
pub(super) fn bind(cx: &Context, steps: &mut Vec<Let>, ty: Type, value: Expr) -> Atom {
    let binder = variable(cx, ty);
    steps.push(Let::new(value.span, Some(binder), value));
    Atom::Var(binder.name)
}

/// Adds steps that read every field of `record`, whose types these are.
pub(super) fn get_all(
    cx: &Context,
    at: Span,
    steps: &mut Vec<Let>,
    (constructor, record): (Name, Atom),
    types: impl Iterator<Item = Type>,
) -> Vec<Atom> {
    let get = |(index, ty)| bind(cx, steps, ty, Expr::get(at, constructor, index, record));
    types.enumerate().map(get).collect()
}

/// The types whose values the program compares by identity.
pub(super) fn compared_types(program: &Program, types: &Types) -> Set<Type> {
    let mut compared = Set::default();
    program.for_each_expr(&mut |expr| {
        if let ExprKind::Prim { op: Prim::Same, args } = &*expr.kind {
            compared.insert(types.of(args[0]));
        }
    });
    compared
}
