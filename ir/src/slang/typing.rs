//! Slang's typing rules. They enforce that:
//!
//! - every variable is in scope;
//! - every operand has exactly the type that is wanted of it, and the arms of a choice agree;
//! - `=` compares integers or truth values;
//! - each type that is written down is the true one. One that is missing is filled in.

use std::sync::Arc;

use pipeline_framework::{Diagnostic, Map, Name, Result, Span};

use super::terminals::Operator;
use super::types::Type;
use super::union::any::{Arm, Binder, Expr, ExprKind, Function, Program};

/// The type of the program's body.
pub(super) fn check(program: &mut Program) -> Result<Type> {
    let found = Checker::default().infer(&mut program.body)?;
    match &program.ty {
        Some(written) if *written != found => Err(mismatch(program.body.span, written, &found)),
        _ => Ok(found),
    }
}

#[derive(Default)]
struct Checker {
    /// The types of the bindings of each name that are in scope, innermost last.
    scope: Map<Name, Vec<Type>>,
}

impl Checker {
    fn infer(&mut self, expr: &mut Expr) -> Result<Type> {
        let at = expr.span;
        match &mut *expr.kind {
            ExprKind::Const { value } => Ok(value.ty()),
            ExprKind::Var { name } => self.variable(at, *name),
            ExprKind::Read => Ok(Type::Int),
            ExprKind::Negate { operand } => self.expect(operand, &Type::Int),
            ExprKind::Not { operand } => self.expect(operand, &Type::Bool),
            ExprKind::Binary { op, left, right } => {
                self.operands(&Type::Int, left, right)?;
                Ok(if *op == Operator::Less { Type::Bool } else { Type::Int })
            }
            ExprKind::And { left, right } | ExprKind::Or { left, right } => {
                self.operands(&Type::Bool, left, right)
            }
            ExprKind::Equal { ty, left, right } => self.equal(ty, left, right),
            ExprKind::Pair { left, right } => {
                Ok(Type::product(self.infer(left)?, self.infer(right)?))
            }
            ExprKind::Project { side, pair } => match self.infer(pair)? {
                Type::Product(left, right) => Ok(Arc::unwrap_or_clone(side.pick(left, right))),
                found => Err(wrong_kind(pair, "a pair", &found)),
            },
            ExprKind::Inject { side, other, ty, value } => {
                let (left, right) = side.arrange(self.annotated(ty, value)?, other.clone());
                Ok(Type::sum(left, right))
            }
            ExprKind::Case { subject, left, right } => self.case(subject, left, right),
            ExprKind::Ref { ty, value } => self.annotated(ty, value).map(Type::reference),
            ExprKind::Deref { cell } => self.content(cell),
            ExprKind::Assign { cell, value } => {
                let content = self.content(cell)?;
                self.expect_because(value, &content, cell.span, "the cell that it goes into")?;
                Ok(Type::Unit)
            }
            ExprKind::If { condition, then, otherwise } => {
                self.expect(condition, &Type::Bool)?;
                let ty = self.infer(then)?;
                self.expect_because(otherwise, &ty, then.span, "the other arm")
            }
            ExprKind::While { condition, body } => {
                self.expect(condition, &Type::Bool)?;
                self.expect(body, &Type::Unit)
            }
            ExprKind::Begin { effects, result } => {
                effects.iter_mut().try_for_each(|effect| self.infer(effect).map(drop))?;
                self.infer(result)
            }
            ExprKind::Fun { param, body } => {
                Ok(Type::arrow(param.ty.clone(), self.under(param, |it| it.infer(body))?))
            }
            ExprKind::Apply { ty, function, argument } => self.apply(ty, function, argument),
            ExprKind::Let { binder, value, rest } => {
                self.expect_because(value, &binder.ty, binder.span, "this annotation")?;
                self.under(binder, |it| it.infer(rest))
            }
            ExprKind::LetFun { function, rest } => self.let_fun(function, rest),
            ExprKind::PrintText { .. } => Ok(Type::Unit),
            ExprKind::PrintInt { value } => self.expect(value, &Type::Int).map(|_| Type::Unit),
            ExprKind::Address { cell } => self.content(cell).map(|_| Type::Int),
        }
    }

    fn variable(&self, at: Span, name: Name) -> Result<Type> {
        let ty = self.scope.get(&name).and_then(|types| types.last());
        ty.cloned().ok_or_else(|| {
            Diagnostic::new(at, format!("cannot find `{name}` in this scope"))
                .label(at, "not bound")
        })
    }

    fn operands(&mut self, ty: &Type, left: &mut Expr, right: &mut Expr) -> Result<Type> {
        self.expect(left, ty)?;
        self.expect(right, ty)
    }

    fn equal(&mut self, ty: &mut Option<Type>, left: &mut Expr, right: &mut Expr) -> Result<Type> {
        let compared = self.annotated(ty, left)?;
        if !matches!(compared, Type::Int | Type::Bool) {
            let error = wrong_kind(left, "`int` or `bool`", &compared);
            return Err(error.note("no other type has equality"));
        }
        self.expect_because(right, &compared, left.span, "the other operand")?;
        Ok(Type::Bool)
    }

    fn case(&mut self, subject: &mut Expr, left: &mut Arm, right: &mut Arm) -> Result<Type> {
        let sum = Type::sum(left.binder.ty.clone(), right.binder.ty.clone());
        self.expect_because(subject, &sum, left.binder.span, "the annotations of the arms")?;
        let ty = self.under(&left.binder, |it| it.infer(&mut left.body))?;
        let Arm { binder, body, .. } = right;
        self.under(binder, |it| it.expect_because(body, &ty, left.body.span, "the other arm"))
    }

    fn content(&mut self, cell: &mut Expr) -> Result<Type> {
        match self.infer(cell)? {
            Type::Ref(content) => Ok(Arc::unwrap_or_clone(content)),
            found => Err(wrong_kind(cell, "a cell", &found)),
        }
    }

    fn apply(
        &mut self,
        ty: &mut Option<Type>,
        function: &mut Expr,
        argument: &mut Expr,
    ) -> Result<Type> {
        let found = self.infer(function)?;
        let Type::Arrow(param, result) = &found else {
            return Err(wrong_kind(function, "a function", &found));
        };
        let given = self.annotated(ty, argument)?;
        if given != **param {
            let error = mismatch(argument.span, param, &given);
            return Err(error.label(function.span, format!("this function has type `{found}`")));
        }
        Ok(Type::clone(result))
    }

    fn let_fun(&mut self, function: &mut Function, rest: &mut Expr) -> Result<Type> {
        let Function { span, name, param, result, body } = function;
        let ty = Type::arrow(param.ty.clone(), result.clone());
        let (header, reason) = (span.to(param.span), "this function's result type");
        self.under(&Binder::new(*span, *name, ty), |it| {
            it.under(param, |it| it.expect_because(body, result, header, reason))?;
            it.infer(rest)
        })
    }

    /// The type of `expr`, which is then also in `annotation`.
    fn annotated(&mut self, annotation: &mut Option<Type>, expr: &mut Expr) -> Result<Type> {
        match annotation {
            Some(written) => self.expect(expr, written),
            None => Ok(annotation.insert(self.infer(expr)?).clone()),
        }
    }

    fn expect(&mut self, expr: &mut Expr, wanted: &Type) -> Result<Type> {
        self.expect_because(expr, wanted, Span::NONE, "")
    }

    fn expect_because(
        &mut self,
        expr: &mut Expr,
        wanted: &Type,
        cause: Span,
        reason: &str,
    ) -> Result<Type> {
        let found = self.infer(expr)?;
        if found == *wanted {
            return Ok(found);
        }
        let mut error = mismatch(expr.span, wanted, &found);
        if !cause.is_none() {
            error = error.label(cause, format!("expected because of {reason}"));
        }
        Err(precedence_hint(expr).into_iter().fold(error, Diagnostic::note))
    }

    fn under(
        &mut self,
        binder: &Binder,
        action: impl FnOnce(&mut Checker) -> Result<Type>,
    ) -> Result<Type> {
        self.scope.entry(binder.name).or_default().push(binder.ty.clone());
        let result = action(self);
        self.scope.entry(binder.name).or_default().pop();
        result
    }
}

fn mismatch(at: Span, wanted: &Type, found: &Type) -> Diagnostic {
    Diagnostic::new(at, "mismatched types")
        .label(at, format!("expected `{wanted}`, found `{found}`"))
}

fn wrong_kind(expr: &Expr, wanted: &str, found: &Type) -> Diagnostic {
    let error = Diagnostic::new(expr.span, format!("expected {wanted}"));
    error.label(expr.span, format!("this has type `{found}`"))
}

/// The usual reason for an expression of this form to be where another type is wanted.
fn precedence_hint(expr: &Expr) -> Option<&'static str> {
    match *expr.kind {
        ExprKind::Assign { .. } => {
            Some("`:=` binds tighter than any other operator: write `r := (a + b)`")
        }
        ExprKind::Binary { op: Operator::Less, .. } | ExprKind::Equal { .. } => {
            Some("`<` and `=` bind tighter than `+` and `-`: write `(a + b) < c`")
        }
        _ => None,
    }
}
