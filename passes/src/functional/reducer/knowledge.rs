//! What is known of each variable and label. Names are bound once, so one table serves all scopes.

use std::rc::Rc;

use pipeline_framework::{Name, OrderedMap};
use pipeline_ir::core::named::{Binding, BindingKind, Expr, ExprKind, Function, Visit};
use pipeline_ir::core::{Binder, Type};

use super::policy::Place;
use crate::functional::shapes::variable;

pub(super) struct Knowledge {
    /// In order of binding, so that those in use at one time lie together in memory.
    entries: OrderedMap<Name, Entry>,
}

#[derive(Default)]
pub(super) struct Entry {
    pub(super) ty: Option<Type>,
    /// Its uses in the program being read.
    pub(super) uses: u32,
    /// Its uses in the program being written.
    pub(super) kept_uses: u32,
    /// Whether it names a function that its own group mentions.
    pub(super) is_recursive: bool,
    /// Whether it names a function that always raises.
    pub(super) fails: bool,
    pub(super) value: Value,
}

#[derive(Default)]
pub(super) enum Value {
    #[default]
    Unknown,
    /// The same as this atom, which replaces it.
    Atom(Expr),
    /// The opposite of this variable.
    Not(Name),
    /// A tuple of these atoms.
    Tuple(Vec<Expr>),
    /// Built by this constructor; from these atoms, unless it is known only through a test.
    Data(Name, Vec<Expr>),
    /// A function of this arity, and its reduced definition if that may be copied.
    Function(usize, Option<Rc<Template>>),
    /// A function whose one use has not been met yet, and where it was defined.
    Deferred(Box<Function>, Place),
}

/// A reduced function, ready to be copied.
pub(super) struct Template {
    pub(super) function: Function,
    pub(super) size: usize,
}

impl Knowledge {
    /// With room for a program of `size` operations.
    pub(super) fn new(size: usize) -> Knowledge {
        Knowledge {
            entries: OrderedMap::with_capacity_and_hasher(size + size / 2, Default::default()),
        }
    }

    pub(super) fn of(&mut self, name: Name) -> &mut Entry {
        self.entries.entry(name).or_default()
    }

    /// What is known of the expression, if it is a variable.
    pub(super) fn value(&self, expr: &Expr) -> Option<&Value> {
        Some(&self.entries.get(&variable(expr)?)?.value)
    }

    /// Whether the atom is a known function, or holds one directly.
    pub(super) fn holds_function(&self, atom: &Expr) -> bool {
        let is_function = |atom: &Expr| {
            matches!(self.value(atom), Some(Value::Function(..) | Value::Deferred(..)))
        };
        match self.value(atom) {
            Some(Value::Tuple(parts) | Value::Data(_, parts)) => parts.iter().any(is_function),
            _ => is_function(atom),
        }
    }

    /// Whether the expression plainly ends in a raise.
    pub(super) fn fails(&self, expr: &Expr) -> bool {
        match &*expr.kind {
            ExprKind::Raise { .. } => true,
            ExprKind::Block { result, .. } => self.fails(result),
            ExprKind::Apply { function, .. } => {
                variable(function).and_then(|it| self.entries.get(&it)).is_some_and(|it| it.fails)
            }
            _ => false,
        }
    }

    /// Records the types and the uses in code that is about to be read.
    pub(super) fn count_uses(&mut self, expr: &Expr) {
        Census(self).visit_expr(expr);
    }

    /// Takes back the uses in code that was written, and is now dropped.
    pub(super) fn forget_uses(&mut self, binding: &Binding) {
        struct Forget<'a>(&'a mut Knowledge);
        impl Visit for Forget<'_> {
            fn visit_name(&mut self, name: &Name) {
                if let Some(entry) = self.0.entries.get_mut(name) {
                    entry.kept_uses = entry.kept_uses.saturating_sub(1);
                }
            }
        }
        Forget(self).visit_binding(binding);
    }
}

struct Census<'a>(&'a mut Knowledge);

impl Census<'_> {
    fn uses(&mut self, functions: &[Function]) -> u32 {
        functions.iter().map(|function| self.0.of(function.binder.name).uses).sum()
    }
}

impl Visit for Census<'_> {
    fn visit_binder(&mut self, binder: &Binder) {
        self.0.of(binder.name).ty = Some(binder.ty);
    }

    fn visit_binding(&mut self, binding: &Binding) {
        binding.walk(self);
        // Nothing after the group has been read yet, so any use so far is from inside it.
        if let BindingKind::Functions { functions } = &*binding.kind
            && self.uses(functions) > 0
        {
            functions
                .iter()
                .for_each(|function| self.0.of(function.binder.name).is_recursive = true);
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match *expr.kind {
            ExprKind::Var { name } => self.0.of(name).uses += 1,
            _ => expr.walk(self),
        }
    }
}
