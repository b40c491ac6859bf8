//! Opening blocks, binding values in them, and dropping what is unused when they close.

use pipeline_framework::{Name, Span};
use pipeline_ir::core::named::{Binding, BindingKind, Expr, ExprKind, Function, Visit};
use pipeline_ir::core::{Binder, Prim};
use pipeline_ir::machine::Effect;

use super::Reducer;
use super::knowledge::Value;
use crate::functional::shapes::{is_atom, is_exit, take, variable};

/// One entry of the open block.
pub(super) enum Step {
    Binding(Binding),
    /// The place of a deferred function, in case its one use turns out to need it there.
    Deferred(Name),
}

impl Reducer<'_> {
    /// Reduces an expression in a block of its own.
    pub(super) fn nested(&mut self, expr: Expr) -> Expr {
        let (at, start, was_failing) = (expr.span, self.block.len(), self.place.is_failing);
        self.place.is_failing |= self.known.fails(&expr);
        let result = self.expr(expr);
        self.place.is_failing = was_failing;
        self.close(at, start, result)
    }

    /// Reduces an operand. One that is no atom stays where it is, to keep the order of effects.
    pub(super) fn operand(&mut self, expr: Expr) -> Expr {
        let (at, start) = (expr.span, self.block.len());
        let result = self.expr(expr);
        if self.block.len() == start { result } else { self.close(at, start, result) }
    }

    /// Replaces a variable by the atom that it is known to be.
    pub(super) fn resolve(&mut self, atom: &mut Expr) {
        while let Some(Value::Atom(other)) = self.known.value(atom) {
            ExprKind::clone_from(&mut atom.kind, &other.kind);
            self.changed = true;
        }
    }

    /// Counts a use of the expression in the output, if it is a variable.
    pub(super) fn keep(&mut self, expr: &Expr) {
        if let Some(name) = variable(expr) {
            self.define_deferred(name);
            self.known.of(name).kept_uses += 1;
        }
    }

    /// Reduces a binding into the open block. If it never ends, gives what it does instead.
    pub(super) fn binding(&mut self, binding: Binding) -> Option<Expr> {
        let at = binding.span;
        let (binder, value) = match *binding.kind {
            BindingKind::Let { binder, value } => (Some(binder), self.expr(value)),
            BindingKind::Do { effect } => (None, self.expr(effect)),
            BindingKind::Functions { functions } => {
                self.functions(at, functions);
                return None;
            }
            _ => unreachable!("`named` has three kinds of binding"),
        };
        match binder {
            _ if is_exit(&value) => return Some(value),
            Some(binder) => self.bind(at, binder, value),
            None if is_atom(&value) => self.changed = true,
            None => self.block.push(Step::Binding(Binding::do_(at, value))),
        }
        None
    }

    /// Gives a variable its reduced value.
    pub(super) fn bind(&mut self, at: Span, binder: Binder, value: Expr) {
        if is_atom(&value) {
            if let Some(name) = variable(&value).filter(|_| self.known.of(binder.name).uses > 1) {
                self.define_deferred(name);
            }
            self.known.of(binder.name).value = Value::Atom(value);
            self.changed = true;
            return;
        }
        self.known.of(binder.name).value = match &*value.kind {
            ExprKind::Tuple { items } if items.iter().all(is_atom) => Value::Tuple(items.clone()),
            ExprKind::Construct { constructor, args, .. } if args.iter().all(is_atom) => {
                Value::Data(*constructor, args.clone())
            }
            ExprKind::Prim { op: Prim::Not, args } => {
                args.first().and_then(variable).map_or(Value::Unknown, Value::Not)
            }
            _ => Value::Unknown,
        };
        self.block.push(Step::Binding(Binding::let_(at, binder, value)));
    }

    /// Makes an expression of the steps from `start` on, and `result`.
    pub(super) fn close(&mut self, at: Span, start: usize, mut result: Expr) -> Expr {
        self.keep(&result);
        // Going backwards, a binding is seen after everything that could use it.
        let mut bindings = Vec::new();
        for step in self.block.split_off(start).into_iter().rev() {
            let Some(mut binding) = self.if_needed(step) else {
                self.changed = true;
                continue;
            };
            if bindings.is_empty()
                && let BindingKind::Let { binder, value } = &mut *binding.kind
                && variable(&result) == Some(binder.name)
            {
                result = take(value);
                self.changed = true;
                continue;
            }
            bindings.push(binding);
        }
        bindings.reverse();
        Expr::sequence(at, bindings, result)
    }

    fn if_needed(&mut self, step: Step) -> Option<Binding> {
        let mut binding = match step {
            Step::Binding(binding) => binding,
            Step::Deferred(name) => self.defined_late.remove(&name)?,
        };
        let mut is_used = |binder: &Binder| self.known.of(binder.name).kept_uses > 0;
        let is_needed = match &mut *binding.kind {
            BindingKind::Let { binder, .. } if is_used(binder) => true,
            BindingKind::Let { value, .. } if has_effect(value) => {
                self.changed = true;
                return Some(Binding::do_(binding.span, take(value)));
            }
            BindingKind::Do { effect } => has_effect(effect),
            BindingKind::Functions { functions } => {
                functions.iter().any(|Function { binder, .. }| is_used(binder))
            }
            _ => false,
        };
        if !is_needed {
            self.known.forget_uses(&binding);
        }
        is_needed.then_some(binding)
    }
}

/// Whether evaluating the expression could be noticed, were its value not used.
pub(super) fn has_effect(expr: &Expr) -> bool {
    struct Search(bool);
    impl Visit for Search {
        fn visit_function(&mut self, _: &Function) {}

        fn visit_expr(&mut self, expr: &Expr) {
            use ExprKind::{Apply, Foreign, Jump, Prim, Raise, Set, Unreachable};
            self.0 |= match &*expr.kind {
                Apply { .. } | Set { .. } | Jump { .. } | Raise { .. } | Unreachable => true,
                Prim { op, .. } => !op.is_pure(),
                Foreign { function, .. } => function.effect == Effect::Writes,
                _ => false,
            };
            if !self.0 {
                expr.walk(self);
            }
        }
    }
    let mut search = Search(false);
    search.visit_expr(expr);
    search.0
}
