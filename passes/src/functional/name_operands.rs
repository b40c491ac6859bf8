//! Names every intermediate value: `f (g x) + 1` becomes `let a = g x in let b = f a in b + 1`.
//!
//! This is the A-normal form of Flanagan, Sabry, Duba and Felleisen (1993). Every operand is then
//! a variable or a constant, so the optimisations after it can move and copy operands without
//! thinking about effects. Blocks within blocks are merged on the way.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::core::named::{Binding, BindingKind, Expr, ExprKind, Program};
use pipeline_ir::core::{Binder, Typing};

use super::shapes::{for_each_child, is_atom, take};

pub(super) struct NameOperands;

impl Rewrite for NameOperands {
    type Language = Program;
    const NAME: &'static str = "name-operands";
    const SUMMARY: &'static str =
        "Names every intermediate value, so that operands are variables or constants";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut namer =
            Namer { cx, typing: program.typing(), bindings: Vec::new(), changed: false };
        namer.scope(&mut program.body);
        Ok(namer.changed)
    }
}

struct Namer<'a> {
    cx: &'a Context,
    typing: Typing,
    /// What runs before the expression in hand.
    bindings: Vec<Binding>,
    changed: bool,
}

impl Namer<'_> {
    /// Normalises code that does not always run, or runs later: nothing may leave it.
    fn scope(&mut self, expr: &mut Expr) {
        let (at, start) = (expr.span, self.bindings.len());
        self.value(expr);
        if self.bindings.len() > start {
            *expr = Expr::block(at, self.bindings.split_off(start), take(expr));
        }
    }

    /// Leaves `expr` a single step, with all that comes before that step in `bindings`.
    fn value(&mut self, expr: &mut Expr) {
        let operands = match &mut *expr.kind {
            ExprKind::Block { bindings, result } => {
                std::mem::take(bindings).into_iter().for_each(|binding| self.binding(binding));
                *expr = take(result);
                return self.inner_value(expr);
            }
            ExprKind::Join { .. } | ExprKind::Try { .. } => 0,
            ExprKind::If { .. } | ExprKind::Case { .. } | ExprKind::Switch { .. } => 1,
            ExprKind::Loop { args, .. } => args.len(),
            _ => usize::MAX,
        };
        let mut position = 0;
        for_each_child(expr, |child| {
            if position < operands {
                self.operand(child)
            } else {
                self.scope(child)
            }
            position += 1;
        });
    }

    fn inner_value(&mut self, expr: &mut Expr) {
        self.changed |= matches!(*expr.kind, ExprKind::Block { .. });
        self.value(expr);
    }

    fn operand(&mut self, expr: &mut Expr) {
        self.inner_value(expr);
        if !is_atom(expr) {
            let binder = Binder::new(self.cx.fresh("t"), expr.ty(&self.typing));
            self.typing.bind(binder);
            let value = std::mem::replace(expr, Expr::var(expr.span, binder.name));
            self.bindings.push(Binding::let_(value.span, binder, value));
            self.changed = true;
        }
    }

    fn binding(&mut self, mut binding: Binding) {
        match &mut *binding.kind {
            BindingKind::Let { value, .. } | BindingKind::Do { effect: value } => {
                self.inner_value(value)
            }
            BindingKind::Functions { functions } => {
                functions.iter_mut().for_each(|function| self.scope(&mut function.body))
            }
            _ => {}
        }
        self.bindings.push(binding);
    }
}
