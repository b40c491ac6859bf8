//! Finds what each group of functions needs from outside itself, and which variables are global.

use pipeline_framework::{Map, Name, OrderedSet, Set};
use pipeline_ir::core::named::{Binding, BindingKind, Expr, ExprKind, Program, Visit};
use pipeline_ir::core::{Binder, Type};

use crate::functional::shapes::variable;

/// A way in which a function depends on a name that is bound outside it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Need {
    /// It uses the value.
    Value(Name),
    /// It calls this known function, and so must pass on what that function captures.
    Call(Name),
}

#[derive(Default)]
pub(super) struct Survey {
    pub(super) types: Map<Name, Type>,
    /// The number of parameters of each function.
    pub(super) arities: Map<Name, usize>,
    /// What each group needs, by the name of its first function.
    pub(super) needs: Map<Name, OrderedSet<Need>>,
    /// The variables that are bound at most once in a run, and that some function uses.
    pub(super) globals: Set<Name>,
    /// The functions that are used as values outside their own group.
    pub(super) escaping: Set<Name>,
    /// The functions that are applied by name.
    pub(super) called: Set<Name>,
    homes: Map<Name, Home>,
    /// The needs so far of each group that the walk is in, outermost first.
    open: Vec<OrderedSet<Need>>,
    /// The functions of those groups.
    enclosing: Set<Name>,
    loop_depth: usize,
}

/// Where a name is bound.
#[derive(Clone, Copy)]
struct Home {
    /// The number of groups around the binding. A function counts as inside its own.
    depth: usize,
    /// Whether the binding is in no function and no loop.
    runs_once: bool,
}

impl Survey {
    pub(super) fn of(program: &Program) -> Survey {
        let mut survey = Survey::default();
        survey.visit_expr(&program.body);
        survey
    }

    fn here(&self) -> Home {
        Home { depth: self.open.len(), runs_once: self.open.is_empty() && self.loop_depth == 0 }
    }

    fn note(&mut self, need: Need) {
        let (Need::Value(name) | Need::Call(name)) = need;
        let Some(&home) = self.homes.get(&name) else { return };
        let depth = self.open.len();
        let Some(needs) = self.open.last_mut().filter(|_| home.depth < depth) else { return };
        if !home.runs_once {
            needs.insert(need);
        } else if !self.arities.contains_key(&name) {
            self.globals.insert(name);
        }
    }
}

impl Visit for Survey {
    fn visit_binder(&mut self, binder: &Binder) {
        self.types.insert(binder.name, binder.ty);
        let home = self.here();
        self.homes.entry(binder.name).or_insert(home);
    }

    fn visit_binding(&mut self, binding: &Binding) {
        let BindingKind::Functions { functions } = &*binding.kind else {
            return binding.walk(self);
        };
        let Some(first) = functions.first() else { return };
        let outside = self.here();
        let inside = Home { depth: outside.depth + 1, ..outside };
        for function in functions {
            self.arities.insert(function.binder.name, function.params.len());
            self.homes.insert(function.binder.name, inside);
            self.enclosing.insert(function.binder.name);
        }
        self.open.push(OrderedSet::default());
        binding.walk(self);
        let needs = self.open.pop().unwrap_or_default();
        for function in functions {
            self.homes.insert(function.binder.name, outside);
            self.enclosing.remove(&function.binder.name);
        }
        needs.iter().for_each(|&need| self.note(need));
        self.needs.insert(first.binder.name, needs);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Apply { function, args }
                if let Some(name) = variable(function)
                    && self.arities.contains_key(&name) =>
            {
                self.called.insert(name);
                self.note(Need::Call(name));
                args.iter().for_each(|arg| self.visit_expr(arg));
            }
            // Inside its own group, a function's closure is built afresh from what it captures.
            ExprKind::Var { name } if self.enclosing.contains(name) => self.note(Need::Call(*name)),
            ExprKind::Var { name } => {
                if self.arities.contains_key(name) {
                    self.escaping.insert(*name);
                }
                self.note(Need::Value(*name));
            }
            ExprKind::Loop { .. } => {
                self.loop_depth += 1;
                expr.walk(self);
                self.loop_depth -= 1;
            }
            _ => expr.walk(self),
        }
    }
}
