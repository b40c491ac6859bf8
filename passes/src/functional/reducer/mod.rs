//! The partial evaluator behind `simplify` and `inline`.
//!
//! It rebuilds the program in order of execution, keeping what it knows of each variable, and
//! appending what must still happen at run time to an *open block*. Inlining is then just going on
//! into the callee's body, so that one reduction uncovers the next within a single run.
//!
//! | file | does |
//! | --- | --- |
//! | `knowledge` | what is known of each variable, and how often it is used |
//! | `blocks` | opens blocks, binds values, and drops the unused ones on closing |
//! | `functions` | simplifies definitions, and inlines calls |
//! | `policy` | says which calls are worth inlining |
//! | `branches` | decides conditionals, and removes join points |
//! | `operations` | folds primitives, projections and field reads |
//!
//! A function that is used once is *deferred*: it is simplified where that use is met, and so only
//! once. This follows Peyton Jones and Marlow, "Secrets of the Glasgow Haskell Compiler inliner".

mod blocks;
mod branches;
mod functions;
mod knowledge;
mod operations;
mod policy;

use pipeline_framework::{Context, Map, Name};
use pipeline_ir::core::Datatypes;
use pipeline_ir::core::named::{Binding, Expr, ExprKind, Program};

use super::shapes::{is_atom, size, take};
use blocks::Step;
use knowledge::Knowledge;
pub(super) use policy::Budget;
use policy::{Place, Policy};

/// Reduces the program as far as the budget allows, and says whether it changed.
pub(super) fn reduce(cx: &Context, program: &mut Program, budget: Budget) -> bool {
    let size = size(&program.body, usize::MAX);
    let mut reducer = Reducer {
        cx,
        datatypes: Datatypes::new(&program.datatypes),
        known: Knowledge::new(size),
        policy: Policy::new(budget, size),
        place: Place::TOP_LEVEL,
        block: Vec::new(),
        defined_late: Map::default(),
        changed: false,
    };
    reducer.known.count_uses(&program.body);
    program.body = reducer.nested(take(&mut program.body));
    reducer.changed
}

struct Reducer<'a> {
    cx: &'a Context,
    datatypes: Datatypes,
    known: Knowledge,
    policy: Policy,
    place: Place,
    /// The open block: what runs before the expression now being reduced.
    block: Vec<Step>,
    /// The deferred functions that were needed after all, until their blocks close.
    defined_late: Map<Name, Binding>,
    changed: bool,
}

impl Reducer<'_> {
    /// Reduces an expression, perhaps adding to the open block.
    ///
    /// The uses in the result have been counted, unless it is an atom: then the caller may yet
    /// make it disappear, and must otherwise [`keep`](Self::keep) it.
    fn expr(&mut self, mut expr: Expr) -> Expr {
        if is_atom(&expr) {
            self.resolve(&mut expr);
            return expr;
        }
        let at = expr.span;
        match *expr.kind {
            ExprKind::Block { bindings, result } => {
                let exit = bindings.into_iter().find_map(|binding| self.binding(binding));
                self.changed |= exit.is_some();
                exit.unwrap_or_else(|| self.expr(result))
            }
            ExprKind::Apply { function, args } => self.apply(at, function, args),
            ExprKind::If { condition, then, otherwise } => self.if_(at, condition, then, otherwise),
            ExprKind::Case { subject, arms, default } => self.case(at, subject, arms, default),
            ExprKind::Switch { subject, arms, default } => self.switch(at, subject, arms, default),
            ExprKind::Join { label, params, target, body } => {
                self.join(at, label, params, target, body)
            }
            ExprKind::Loop { label, params, args, body } => {
                self.loop_(at, label, params, args, body)
            }
            ExprKind::Try { body, exception, handler } => self.try_(at, body, exception, handler),
            _ => self.operation(expr),
        }
    }
}
