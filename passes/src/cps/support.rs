//! Small helpers that several passes of this stage share.

use std::sync::LazyLock;

use pipeline_framework::{Context, Name, Set, Span, Symbol};
use pipeline_ir::core::{Binder, Prim, Type};
use pipeline_ir::cps::first_order::{Expr, ExprKind, Function, Let, Program};
use pipeline_ir::cps::{Atom, Flow};
use pipeline_ir::flow::Graph;
use pipeline_ir::machine::Effect;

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

/// Keeps the items whose positions are wanted.
pub(super) fn retain_at<T>(items: &mut Vec<T>, mut is_wanted: impl FnMut(usize) -> bool) {
    let mut positions = 0..;
    items.retain(|_| positions.next().is_some_and(&mut is_wanted));
}

/// Whether `expr` may be dropped when its value is unused.
pub(super) fn is_pure(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Prim { op, .. } => op.is_pure(),
        ExprKind::Foreign { function, .. } => {
            function.effect < Effect::Writes && function.result != Type::NEVER
        }
        ExprKind::Set { .. } | ExprKind::SetGlobal { .. } => false,
        _ => true,
    }
}

/// The types of the values that the program applies one of these primitives to.
pub(super) fn types_under(program: &Program, primitives: &[Prim]) -> Set<Type> {
    let mut operands = Set::default();
    for step in program.functions.iter().flat_map(Function::steps) {
        if let ExprKind::Prim { op, args } = &*step.value.kind
            && primitives.contains(op)
        {
            operands.extend(args[0].var());
        }
    }
    let mut types = Set::default();
    if !operands.is_empty() {
        program.for_each_binder(|it| types.extend(operands.contains(&it.name).then_some(it.ty)));
    }
    types
}

/// The types whose values the program compares by identity.
pub(super) fn compared_types(program: &Program) -> Set<Type> {
    types_under(program, &[Prim::Same])
}

/// Whether each continuation lies on a cycle, and so may run more than once in a call.
pub(super) fn cycles(flow: &Flow) -> Vec<bool> {
    // Kosaraju's algorithm: in reverse postorder, each search backwards finds one component.
    let mut leaders = vec![None; flow.node_count()];
    let mut on_cycle = vec![false; flow.node_count()];
    let mut pending = Vec::new();
    for leader in flow.order() {
        if leaders[leader].is_none() {
            leaders[leader] = Some(leader);
            pending.push(leader);
        }
        while let Some(place) = pending.pop() {
            for &from in flow.predecessors(place) {
                if leaders[from].is_none() {
                    leaders[from] = Some(leader);
                    pending.push(from);
                }
                on_cycle[from] |= leaders[from] == Some(leader);
            }
        }
    }
    on_cycle
}
