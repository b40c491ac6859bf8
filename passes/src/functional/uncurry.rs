//! Gives a function that only builds a closure that closure's parameters as well.
//!
//! ```text
//! fun walk tree = case tree of Tip -> fun state -> ... | Fork -> fun state -> ...
//! fun walk tree state = case tree of Tip -> ... | Fork -> ...
//! ```
//!
//! A call with every argument then allocates nothing, which removes most of the cost of monads and
//! combinators. What comes before the closure is now done at each application instead of once, so
//! it must be short, and such that no one could tell: no effects, no mutable state, nothing with an
//! identity. It may call the function itself on a part of an argument, as that ends. Compare
//! Breitner, "Call Arity" (2014).

use pipeline_framework::{Context, Map, Name, Result, Rewrite};
use pipeline_ir::core::named::{
    Binding, BindingKind, Expr, ExprKind, Function, Program, Visit, VisitMut,
};
use pipeline_ir::core::{Binder, Datatypes, Prim};

use super::shapes::{apply_in_tails, for_each_tail, is_atom, is_mutable, variable};

/// The most operations that one application may come to repeat.
const MOST_REPEATED: usize = 40;

pub(super) struct Uncurry;

impl Rewrite for Uncurry {
    type Language = Program;
    const NAME: &'static str = "uncurry";
    const SUMMARY: &'static str =
        "Gives a function that only builds a closure that closure's parameters too";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut raiser =
            Raiser { cx, datatypes: Datatypes::new(&program.datatypes), changed: false };
        raiser.visit_expr(&mut program.body);
        Ok(raiser.changed)
    }
}

struct Raiser<'a> {
    cx: &'a Context,
    datatypes: Datatypes,
    changed: bool,
}

impl VisitMut for Raiser<'_> {
    fn visit_function(&mut self, function: &mut Function) {
        function.walk_mut(self);
        let Some(result) = function.binder.ty.applied(function.params.len()) else { return };
        if result.applied(1).is_none() {
            return;
        }
        let Some(arities) = Prelude::closures_of(&self.datatypes, function) else { return };
        let mut least: Option<&Vec<Binder>> = None;
        for_each_tail(&mut function.body, &mut |tail| {
            let params = variable(tail).and_then(|name| arities.get(&name));
            least = least.into_iter().chain(params).min_by_key(|params| params.len());
        });
        let Some(params) = least else { return };
        let extra: Vec<Binder> =
            params.iter().map(|param| Binder::new(self.cx.fresh(param.name), param.ty)).collect();
        apply_in_tails(&mut function.body, &extra);
        function.params.extend(extra);
        self.changed = true;
    }
}

/// Walks what a function does before it returns its closure.
struct Prelude<'a> {
    datatypes: &'a Datatypes,
    function: &'a Function,
    operations: usize,
    can_repeat: bool,
    /// The parameters of each closure that it builds.
    closures: Map<Name, Vec<Binder>>,
    /// The variables that hold a proper part of a parameter, and that parameter's position.
    parts: Map<Name, usize>,
    /// For each parameter, whether every recursive call so far passes a proper part of it.
    shrinks: Vec<bool>,
}

impl Prelude<'_> {
    /// The closures that `function` builds, if its whole body can be repeated unnoticed.
    fn closures_of(datatypes: &Datatypes, function: &Function) -> Option<Map<Name, Vec<Binder>>> {
        let (closures, parts) = (Map::default(), Map::default());
        let shrinks = vec![true; function.params.len()];
        let mut prelude = Prelude {
            datatypes,
            function,
            operations: 0,
            can_repeat: true,
            closures,
            parts,
            shrinks,
        };
        prelude.visit_expr(&function.body);
        (prelude.can_repeat && prelude.shrinks.contains(&true)).then_some(prelude.closures)
    }

    /// The position of the parameter that `expr` is, or is a part of.
    fn origin(&self, expr: &Expr) -> Option<usize> {
        let name = variable(expr)?;
        let whole = self.function.params.iter().position(|param| param.name == name);
        whole.or_else(|| self.parts.get(&name).copied())
    }

    fn is_ending_self_call(&mut self, function: &Expr, args: &[Expr]) -> bool {
        for (index, shrinks) in self.shrinks.iter_mut().enumerate() {
            let part = args.get(index).and_then(variable).and_then(|name| self.parts.get(&name));
            *shrinks &= part == Some(&index);
        }
        variable(function) == Some(self.function.binder.name) && args.len() == self.shrinks.len()
    }
}

impl Visit for Prelude<'_> {
    fn visit_binding(&mut self, binding: &Binding) {
        match &*binding.kind {
            BindingKind::Functions { functions } => {
                self.closures.extend(
                    functions.iter().map(|inner| (inner.binder.name, inner.params.clone())),
                );
            }
            BindingKind::Let { binder, value } => {
                if let ExprKind::Get { record: whole, .. }
                | ExprKind::Project { tuple: whole, .. } = &*value.kind
                {
                    self.parts.extend(self.origin(whole).map(|position| (binder.name, position)));
                }
                self.visit_expr(value);
            }
            _ => binding.walk(self),
        }
    }

    fn visit_expr(&mut self, expr: &Expr) {
        use ExprKind::{
            Apply, Block, Case, Get, If, Join, Jump, Project, Switch, Tuple, Unreachable,
        };
        if is_atom(expr) || !self.can_repeat {
            return;
        }
        self.operations += 1;
        self.can_repeat = self.operations <= MOST_REPEATED
            && match &*expr.kind {
                Block { .. }
                | If { .. }
                | Case { .. }
                | Switch { .. }
                | Join { .. }
                | Jump { .. } => true,
                Tuple { .. } | Project { .. } | Unreachable => true,
                Get { constructor, index, .. } => !is_mutable(self.datatypes, *constructor, *index),
                ExprKind::Prim { op, .. } => is_timeless(*op),
                Apply { function, args } => self.is_ending_self_call(function, args),
                _ => false,
            };
        expr.walk(self);
    }
}

/// Whether the primitive gives the very same value whenever it is done.
fn is_timeless(op: Prim) -> bool {
    use Prim::{ArrayGet, BytesGet, BytesNew, BytesWord};
    op.is_pure() && !matches!(op, ArrayGet | BytesGet | BytesWord | BytesNew)
}
