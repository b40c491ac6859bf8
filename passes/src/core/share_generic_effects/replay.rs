//! Tells values from effects, and splits a definition into a recording and its replay.

use pipeline_framework::{Context, Name, Set};
use pipeline_ir::core::switched::{Binding, BindingKind, Expr, ExprKind, Visit, VisitMut};
use pipeline_ir::core::{Binder, Datatypes, Prim, Type, TypeKind, Typing};

/// Whether one of `params` occurs in `ty`.
pub(super) fn mentions(ty: Type, params: &[Name]) -> bool {
    match ty.kind() {
        TypeKind::Var(name) => params.contains(name),
        kind => ty.has_variables() && kind.parts().any(|part| mentions(part, params)),
    }
}

/// Looks for effects in a definition that is generic in `params`.
#[derive(Clone, Copy)]
pub(super) struct Effects<'a> {
    pub(super) datatypes: &'a Datatypes,
    pub(super) params: &'a [Name],
}

impl Effects<'_> {
    pub(super) fn binds_values(self, binding: &Binding) -> bool {
        let mut search = Search { effects: self, is_found: false };
        search.visit_binding(binding);
        !search.is_found
    }

    /// Whether doing the outermost operation of `expr` twice is the same as doing it once.
    fn is_repeatable(self, expr: &Expr) -> bool {
        use ExprKind as Form;
        match &*expr.kind {
            Form::Const { .. } | Form::Var { .. } | Form::Instance { .. } | Form::Lambda { .. } => {
                true
            }
            Form::Block { .. }
            | Form::Tuple { .. }
            | Form::Project { .. }
            | Form::Undefined { .. } => true,
            Form::If { .. } | Form::Case { .. } | Form::Switch { .. } => true,
            Form::Join { .. } | Form::Jump { .. } | Form::Unreachable => true,
            Form::Array { items, .. } => items.is_empty(),
            Form::Prim { op, .. } => {
                use Prim::{ArrayGet, BytesGet, BytesNew, BytesWord};
                op.is_pure() && !matches!(op, ArrayGet | BytesGet | BytesNew | BytesWord)
            }
            Form::Get { constructor, index, .. } => {
                !self.mutable_fields(*constructor).contains(index)
            }
            Form::Construct { ty, constructor, args } => {
                let is_cache =
                    |&index: &usize| self.is_cache(*ty, *constructor, index, &args[index]);
                self.mutable_fields(*constructor).iter().all(is_cache)
            }
            _ => false,
        }
    }

    fn mutable_fields(self, constructor: Name) -> Vec<usize> {
        let fields = self.datatypes.constructor(constructor).map_or(&[][..], |it| &it.fields);
        (0..fields.len()).filter(|&index| fields[index].mutable).collect()
    }

    /// A mutable field of a generic type can only be the cache of a lazy value. There may be two
    /// such caches if the computation has no effect.
    fn is_cache(self, ty: Type, constructor: Name, index: usize, contents: &Expr) -> bool {
        let field = self.datatypes.field_type(constructor, index, ty);
        let mut search = Search { effects: self, is_found: false };
        if let ExprKind::Construct { constructor: state, args, .. } = &*contents.kind {
            let fields = self.datatypes.constructor(*state).map_or(&[][..], |it| &it.fields);
            for (field, arg) in fields.iter().zip(args) {
                // A function in a field of any type is the result, and not the computation.
                if let (TypeKind::Fun(..), ExprKind::Lambda { body, .. }) =
                    (field.ty.kind(), &*arg.kind)
                {
                    search.visit_expr(body);
                }
            }
        }
        field.is_some_and(|field| mentions(field, self.params)) && !search.is_found
    }
}

struct Search<'a> {
    effects: Effects<'a>,
    is_found: bool,
}

impl Visit for Search<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        self.is_found |= !self.effects.is_repeatable(expr);
        if !self.is_found && !matches!(*expr.kind, ExprKind::Lambda { .. }) {
            expr.walk(self);
        }
    }
}

/// A recording of `value`, which saves the result of each effect in a cell, and a replay, which
/// reads the cells in their place. The cells are appended to `bindings`.
pub(super) fn split(
    cx: &Context,
    typing: &mut Typing,
    params: &[Name],
    value: &Expr,
    bindings: &mut Vec<Binding>,
) -> Option<(Expr, Expr)> {
    let mut cells = Vec::new();
    let mut replay = value.clone();
    let mut is_possible = true;
    let effects = Effects { datatypes: &typing.datatypes, params };
    each_effect(effects, &mut replay, &mut |effect, is_used| {
        let (at, ty) = (effect.span, if is_used { effect.ty(typing) } else { Type::UNIT });
        is_possible &= !mentions(ty, params) && !jumps_out(effect);
        let cell = (is_used && ty != Type::NEVER).then(|| (cx.fresh("cell"), ty));
        *effect = match cell {
            Some((cell, _)) => {
                Expr::prim(at, Prim::ArrayGet, vec![Expr::var(at, cell), Expr::int(at, 0)])
            }
            None if is_used => Expr::unreachable(at),
            None => Expr::unit(at),
        };
        cells.push(cell);
    });
    if !is_possible {
        return None;
    }
    let (mut recording, mut remaining) = (value.clone(), cells.iter());
    each_effect(effects, &mut recording, &mut |effect, _| {
        let Some(&Some((cell, _))) = remaining.next() else { return };
        let at = effect.span;
        let slot = vec![Expr::var(at, cell), Expr::int(at, 0)];
        let result = std::mem::replace(effect, Expr::unit(at));
        let save = Expr::prim(at, Prim::ArraySet, [slot.clone(), vec![result]].concat());
        *effect =
            Expr::block(at, vec![Binding::do_(at, save)], Expr::prim(at, Prim::ArrayGet, slot));
    });
    for (cell, ty) in cells.into_iter().flatten() {
        let (at, cell) = (value.span, Binder::new(cell, Type::array(ty)));
        typing.bind(cell);
        bindings.push(Binding::let_(at, cell, Expr::new_array(at, ty, Expr::int(at, 1))));
    }
    Some((recording, replay.renamed(cx)))
}

/// Calls `action` on each outermost effect of `value`, saying whether its result is used.
fn each_effect(effects: Effects<'_>, value: &mut Expr, action: &mut dyn FnMut(&mut Expr, bool)) {
    struct Each<'a>(Effects<'a>, &'a mut dyn FnMut(&mut Expr, bool));

    impl VisitMut for Each<'_> {
        fn visit_binding(&mut self, binding: &mut Binding) {
            match &mut *binding.kind {
                BindingKind::Do { effect } => (self.1)(effect, false),
                // The generic definitions within this one have had their turn.
                BindingKind::Generic { .. } => {}
                _ => binding.walk_mut(self),
            }
        }

        fn visit_expr(&mut self, expr: &mut Expr) {
            if !self.0.is_repeatable(expr) {
                (self.1)(expr, true);
            } else if !matches!(*expr.kind, ExprKind::Lambda { .. }) {
                expr.walk_mut(self);
            }
        }
    }

    Each(effects, action).visit_expr(value);
}

fn jumps_out(expr: &Expr) -> bool {
    let (mut labels, mut jumps_out) = (Set::default(), false);
    expr.for_each_expr(&mut |inner| match *inner.kind {
        ExprKind::Join { label, .. } | ExprKind::Loop { label, .. } => drop(labels.insert(label)),
        ExprKind::Jump { label, .. } => jumps_out |= !labels.contains(&label),
        _ => {}
    });
    jumps_out
}
