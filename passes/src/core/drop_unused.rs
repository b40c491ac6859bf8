//! Drops the definitions that nothing uses and whose evaluation does nothing.
//!
//! ```text
//! (block [(let (f ..) (lambda ..)) (let (x int) 1)] x)  =>  (block [(let (x int) 1)] x)
//! ```
//!
//! A program uses little of its library, so every later pass has less to read.

use pipeline_framework::{Context, Map, Name, Result, Rewrite, Set};
use pipeline_ir::core::poly::{
    Binding, BindingKind, Definition, Expr, ExprKind, Program, VisitMut,
};

pub(super) struct DropUnused;

impl Rewrite for DropUnused {
    type Language = Program;
    const NAME: &'static str = "drop-unused";
    const SUMMARY: &'static str = "Drops definitions that nothing uses";

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let mut sweeper = Sweeper::default();
        sweeper.visit_expr(&mut program.body);
        Ok(sweeper.changed)
    }
}

/// Goes backwards through each block, so that it meets a variable's uses before its definition.
#[derive(Default)]
struct Sweeper {
    used: Set<Name>,
    /// The members of `used`, in the order in which they joined.
    history: Vec<Name>,
    changed: bool,
}

impl VisitMut for Sweeper {
    fn visit_expr(&mut self, expr: &mut Expr) {
        match &mut *expr.kind {
            ExprKind::Var { name } | ExprKind::Instance { name, .. } => {
                if self.used.insert(*name) {
                    self.history.push(*name);
                }
            }
            ExprKind::Block { bindings, result } => {
                self.visit_expr(result);
                let count = bindings.len();
                bindings.reverse();
                bindings.retain_mut(|binding| self.keeps(binding));
                bindings.reverse();
                self.changed |= bindings.len() < count;
            }
            _ => expr.walk_mut(self),
        }
    }
}

impl Sweeper {
    fn keeps(&mut self, binding: &mut Binding) -> bool {
        match &mut *binding.kind {
            BindingKind::Let { binder, value } if !self.needs(binder.name, value) => false,
            BindingKind::Generic { binding, .. } => self.keeps(binding),
            BindingKind::Rec { definitions } => {
                self.sweep_group(definitions);
                !definitions.is_empty()
            }
            _ => {
                binding.walk_mut(self);
                true
            }
        }
    }

    fn needs(&self, name: Name, value: &Expr) -> bool {
        self.used.contains(&name) || !is_inert(value)
    }

    fn sweep_group(&mut self, definitions: &mut Vec<Definition>) {
        let names = definitions.iter().map(|definition| definition.binder.name);
        let mut unreached: Map<Name, usize> = names.zip(0..).collect();
        let roots = definitions.iter().filter(|it| self.needs(it.binder.name, &it.value));
        let mut pending: Vec<Name> = roots.map(|definition| definition.binder.name).collect();
        while let Some(name) = pending.pop() {
            if let Some(index) = unreached.remove(&name) {
                let known = self.history.len();
                self.visit_expr(&mut definitions[index].value);
                pending.extend(&self.history[known..]);
            }
        }
        definitions.retain(|definition| !unreached.contains_key(&definition.binder.name));
        self.changed |= !unreached.is_empty();
    }
}

/// Whether evaluating `expr` surely ends, and does nothing but compute its value.
fn is_inert(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Const { .. } | ExprKind::Var { .. } | ExprKind::Instance { .. } => true,
        ExprKind::Lambda { .. } | ExprKind::Undefined { .. } => true,
        ExprKind::Prim { op, args } => op.is_pure() && args.iter().all(is_inert),
        ExprKind::Tuple { items } | ExprKind::Array { items, .. } => items.iter().all(is_inert),
        ExprKind::Construct { args, .. } => args.iter().all(is_inert),
        ExprKind::Project { tuple: operand, .. }
        | ExprKind::Get { record: operand, .. }
        | ExprKind::NewArray { length: operand, .. } => is_inert(operand),
        ExprKind::Block { bindings, result } => {
            bindings.iter().all(binds_inertly) && is_inert(result)
        }
        _ => false,
    }
}

fn binds_inertly(binding: &Binding) -> bool {
    match &*binding.kind {
        BindingKind::Let { value, .. } => is_inert(value),
        BindingKind::Generic { binding, .. } => binds_inertly(binding),
        BindingKind::Rec { definitions } => definitions.iter().all(|it| is_inert(&it.value)),
        _ => false,
    }
}
