//! Makes ML's order of evaluation explicit, which leaves plain core.
//!
//! ML runs operands right to left and core runs them left to right, so `f (g x) (h y)` becomes
//! `let t = h y in f (g x) t`. An operand is named only where the order could show. A function is
//! computed before its arguments unless they are plainly too few, and the tuple that a `match` takes
//! apart goes left to right.

use pipeline_framework::{Context, Pass, Result};
use pipeline_ir::core::sugared::{self, Binding, Expr, ExprKind, Pattern, PatternKind, VisitMut};
use pipeline_ir::core::{Binder, Prim, Typing};
use pipeline_ir::machine::Effect;
use pipeline_ir::ml::typed;

pub(crate) struct OrderOperands;

impl Pass for OrderOperands {
    type From = typed::Program;
    type To = sugared::Program;
    const NAME: &'static str = "order-operands";
    const SUMMARY: &'static str = "Names the operands whose right-to-left order could show";
    const REQUIRES: &'static [&'static str] = &[
        "no-attempt",
        "no-destructure",
        "no-exception",
        "no-external",
        "no-fail",
        "no-lazy",
        "no-retype",
    ];

    fn run(&self, cx: &Context, program: typed::Program) -> Result<sugared::Program> {
        let mut program = program.into_core()?;
        Order { cx, typing: program.typing(), effect: Effect::Pure }.visit_expr(&mut program.body);
        Ok(program)
    }
}

struct Order<'a> {
    cx: &'a Context,
    typing: Typing,
    /// The most that anything visited so far in the current operand may do.
    effect: Effect,
}

impl VisitMut for Order<'_> {
    fn visit_expr(&mut self, expr: &mut Expr) {
        self.effect = self.effect.max(self.own_effect(&expr.kind));
        let named = match &mut *expr.kind {
            ExprKind::Lambda { body, .. } => {
                let outer = self.effect;
                self.visit_expr(body);
                return self.effect = outer;
            }
            ExprKind::Match { subject, clauses, fallback } => {
                match *subject.kind {
                    ExprKind::Tuple { .. } => subject.walk_mut(self),
                    _ => self.visit_expr(subject),
                }
                clauses.iter_mut().for_each(|clause| self.visit_clause(clause));
                return self.visit_expr(fallback);
            }
            ExprKind::Apply { function, args } if arity(function) > args.len() => {
                self.reverse(None, std::iter::once(function).chain(args).collect())
            }
            ExprKind::Apply { function, args } => {
                self.reverse(Some(function), args.iter_mut().collect())
            }
            ExprKind::Set { record, value, .. } => self.reverse(None, vec![record, value]),
            ExprKind::Prim { args, .. }
            | ExprKind::Structural { args, .. }
            | ExprKind::Foreign { args, .. }
            | ExprKind::Construct { args, .. }
            | ExprKind::Tuple { items: args }
            | ExprKind::Array { items: args, .. } => self.reverse(None, args.iter_mut().collect()),
            _ => return expr.walk_mut(self),
        };
        if !named.is_empty() {
            let at = expr.span;
            *expr = Expr::block(at, named, std::mem::replace(expr, Expr::unit(at)));
        }
    }

    fn visit_pattern(&mut self, pattern: &mut Pattern) {
        if let PatternKind::View { .. } = *pattern.kind {
            self.effect = Effect::Writes;
        }
        pattern.walk_mut(self);
    }
}

impl Order<'_> {
    /// Visits the operands, and gives the bindings that make them run right to left.
    fn reverse(
        &mut self,
        mut function: Option<&mut Expr>,
        mut operands: Vec<&mut Expr>,
    ) -> Vec<Binding> {
        let mut most = Effect::Pure;
        let mut has_effect = |operand: &mut Expr| {
            let outer = std::mem::replace(&mut self.effect, Effect::Pure);
            self.visit_expr(operand);
            let effect = self.effect;
            (most, self.effect) = (most.max(effect), outer.max(effect));
            effect != Effect::Pure
        };
        function.take_if(|function| !has_effect(function));
        operands.retain_mut(|operand| has_effect(operand));
        if operands.len() < 2 || most != Effect::Writes {
            return Vec::new();
        }
        let early = function.into_iter().chain(operands.drain(1..).rev());
        early.map(|operand| self.name(operand)).collect()
    }

    fn name(&mut self, operand: &mut Expr) -> Binding {
        let (at, binder) =
            (operand.span, Binder::new(self.cx.fresh("operand"), operand.ty(&self.typing)));
        self.typing.bind(binder);
        Binding::let_(at, binder, std::mem::replace(operand, Expr::var(at, binder.name)))
    }

    /// What a form may do besides running its parts.
    fn own_effect(&self, form: &ExprKind) -> Effect {
        match form {
            ExprKind::Get { constructor, index, .. } => {
                let variant = self.typing.datatypes.constructor(*constructor);
                let is_mutable = variant.is_some_and(|variant| variant.fields[*index].mutable);
                if is_mutable { Effect::Reads } else { Effect::Pure }
            }
            ExprKind::Prim { op: Prim::ArrayGet | Prim::BytesGet | Prim::BytesWord, .. }
            | ExprKind::Structural { .. }
            | ExprKind::Match { .. } => Effect::Reads,
            ExprKind::Prim { op, .. } if !op.is_pure() => Effect::Writes,
            ExprKind::Foreign { function, .. } => function.effect,
            ExprKind::Apply { .. }
            | ExprKind::Set { .. }
            | ExprKind::Raise { .. }
            | ExprKind::Jump { .. }
            | ExprKind::Loop { .. }
            | ExprKind::While { .. } => Effect::Writes,
            _ => Effect::Pure,
        }
    }
}

/// The number of parameters that an expression shows at a glance.
fn arity(function: &Expr) -> usize {
    match &*function.kind {
        ExprKind::Lambda { params, .. } => params.len(),
        ExprKind::Block { result, .. } => arity(result),
        _ => 0,
    }
}
