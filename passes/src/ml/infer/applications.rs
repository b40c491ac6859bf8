//! Applications: sends each argument to its parameter, whatever the order of the labels.
//!
//! An optional parameter that is passed over gets `None`. Any other that has no argument becomes a
//! parameter of the result: `f ~y:1`, where `f` takes `~x` first, is `fun x -> f x 1`.

use std::collections::VecDeque;

use pipeline_framework::{Diagnostic, Result, Span, Symbol};
use pipeline_ir::core::Binder;
use pipeline_ir::ml::typed::{Binding, Expr, ExprKind};
use pipeline_ir::ml::{Label, flat};

use super::Inference;
use super::errors::show;
use super::functions::describe;
use super::types::{Arrow, Shape, Ty};
use super::values::Role;
use crate::ml::known;

/// An argument as it is written.
type Written<'a> = (Label, &'a flat::Expr);

/// What one parameter gets.
#[derive(Clone, Copy)]
enum Source<'a> {
    Given(&'a flat::Expr),
    /// `Some` of this.
    Wrapped(&'a flat::Expr),
    /// `None`.
    Defaulted,
    Omitted,
}

impl<'t> Inference<'t> {
    pub(super) fn apply(
        &mut self,
        at: Span,
        function: &flat::Expr,
        args: &[flat::Argument],
    ) -> Result<(Expr, Ty<'t>)> {
        let mut args: VecDeque<Written<'_>> =
            args.iter().map(|arg| (arg.label, &arg.value)).collect();
        let (function, args) = match (self.role(function), &*args.make_contiguous()) {
            (Some(Role::Apply), &[(Label::Positional, function), arg @ (Label::Positional, _)]) => {
                (function, [arg].into())
            }
            (Some(Role::Pipe), &[arg @ (Label::Positional, _), (Label::Positional, function)])
                if shows_its_type(function) =>
            {
                (function, [arg].into())
            }
            _ => (function, args),
        };
        let (callee, ty) = self.infer(function)?;
        let (plan, result) = self.plan(function.span, ty, args)?;
        let mut operands = Vec::new();
        for &(arrow, source) in &plan {
            operands.push(self.operand(at, arrow.param, source)?);
        }
        let omitted = plan.iter().filter(|(_, source)| matches!(source, Source::Omitted));
        let result =
            omitted.rfold(result, |result, (it, _)| self.types.arrow(it.label, it.param, result));
        let arrows: Vec<_> = plan.into_iter().map(|(arrow, _)| arrow).collect();
        Ok((self.call(at, callee, ty, &arrows, operands), result))
    }

    /// What each parameter gets, and the type that is left after the last of them.
    fn plan<'a>(
        &self,
        at: Span,
        function: Ty<'t>,
        mut args: VecDeque<Written<'a>>,
    ) -> Result<(Vec<(Arrow<'t>, Source<'a>)>, Ty<'t>)> {
        let is_positional = |arg: &Written<'_>| arg.0 == Label::Positional;
        // Arguments without any label may fill a function exactly, in order.
        let ignores_labels = args.iter().all(is_positional)
            && self.labels(function).is_some_and(|labels| {
                labels.iter().filter(|label| !matches!(label, Label::Optional(_))).count()
                    == args.len()
            });
        let (mut plan, mut rest) = (Vec::new(), function);
        while let Shape::Arrow(arrow @ Arrow { is_guessed: false, .. }) = self.types.head(rest)
            && !args.is_empty()
        {
            let is_optional = matches!(arrow.label, Label::Optional(_));
            let fits = |arg: &Written<'_>| {
                text(arg.0) == text(arrow.label) || ignores_labels && !is_optional
            };
            let source = match args.iter().position(fits).and_then(|index| args.remove(index)) {
                Some((Label::Labelled(_), value)) if is_optional => Source::Wrapped(value),
                Some((_, value)) => Source::Given(value),
                None if is_optional && args.iter().any(is_positional) => Source::Defaulted,
                None => Source::Omitted,
            };
            plan.push((arrow, source));
            rest = arrow.result;
        }
        for (label, value) in args {
            let arrow = match self.types.head(rest) {
                Shape::Arrow(arrow) if arrow.label == label => arrow,
                Shape::Variable => {
                    let param = self.parameter_type(at, label, self.types.variable())?;
                    let arrow =
                        Arrow { label, param, result: self.types.variable(), is_guessed: true };
                    self.expect(at, rest, self.types.build(Shape::Arrow(arrow)))?;
                    arrow
                }
                Shape::Arrow(_) if self.has_label(rest, label) => {
                    let message = "this function's arguments are in another order than before";
                    return Err(Diagnostic::new(at, message)
                        .note("labels can change places only if its type is known in advance"));
                }
                shape => {
                    let is_function = matches!(shape, Shape::Arrow(_))
                        || plan
                            .iter()
                            .any(|(_, it)| matches!(it, Source::Omitted | Source::Defaulted));
                    let ty = show(function);
                    return Err(if is_function {
                        let label = describe(label);
                        Diagnostic::new(
                            value.span,
                            format!(
                                "a function of type `{ty}` cannot take an argument with {label} here"
                            ),
                        )
                    } else if plan.is_empty() {
                        Diagnostic::new(
                            at,
                            format!("this expression has type `{ty}`, so it cannot be applied"),
                        )
                    } else {
                        Diagnostic::new(
                            at,
                            format!(
                                "this function has type `{ty}`, and is given too many arguments"
                            ),
                        )
                    });
                }
            };
            plan.push((arrow, Source::Given(value)));
            rest = arrow.result;
        }
        Ok((plan, rest))
    }

    fn has_label(&self, ty: Ty<'t>, label: Label) -> bool {
        matches!(self.types.head(ty), Shape::Arrow(it) if it.label == label || self.has_label(it.result, label))
    }

    /// The labels of all the parameters, unless the result is unknown and may take more.
    fn labels(&self, mut ty: Ty<'t>) -> Option<Vec<Label>> {
        let mut labels = Vec::new();
        loop {
            match self.types.head(ty) {
                Shape::Arrow(arrow) => {
                    labels.push(arrow.label);
                    ty = arrow.result;
                }
                Shape::Variable => return None,
                _ => return Some(labels),
            }
        }
    }

    fn operand(&mut self, at: Span, param: Ty<'t>, source: Source<'_>) -> Result<Option<Expr>> {
        Ok(match source {
            Source::Given(value) => Some(self.argument(value, param)?),
            Source::Wrapped(value) => {
                let inner = self.types.variable();
                self.expect(at, self.applied(at, known::option(), &[inner])?, param)?;
                let value = self.argument(value, inner)?;
                Some(Expr::construct(value.span, self.drafts.of(param), known::some(), vec![value]))
            }
            Source::Defaulted => Some(self.none(at, param)),
            Source::Omitted => None,
        })
    }

    fn none(&mut self, at: Span, option: Ty<'t>) -> Expr {
        Expr::construct(at, self.drafts.of(option), known::none(), Vec::new())
    }

    /// An argument. Where a function without labels is expected, one that starts with optional
    /// parameters is passed with their defaults.
    pub(super) fn argument(&mut self, value: &flat::Expr, expected: Ty<'t>) -> Result<Expr> {
        let wanted = match self.types.head(expected) {
            Shape::Arrow(arrow) if arrow.label == Label::Positional && shows_its_type(value) => {
                arrow
            }
            _ => return self.expr(value, expected),
        };
        let (at, (function, ty)) = (value.span, self.infer(value)?);
        let (mut arrows, mut rest) = (Vec::new(), ty);
        while let Shape::Arrow(arrow @ Arrow { label: Label::Optional(_), .. }) =
            self.types.head(rest)
        {
            arrows.push(arrow);
            rest = arrow.result;
        }
        let is_plain =
            |ty| self.labels(ty).is_some_and(|all| all.iter().all(|&it| it == Label::Positional));
        let drops_optionals = !arrows.is_empty()
            && match self.types.head(rest) {
                Shape::Arrow(arrow) if arrow.label == Label::Positional => {
                    is_plain(arrow.result) || is_plain(wanted.result)
                }
                Shape::Variable => is_plain(wanted.result),
                _ => false,
            };
        if !drops_optionals {
            return self.expect(at, ty, expected).map(|()| function);
        }
        self.expect(at, rest, expected)?;
        let mut operands: Vec<_> =
            arrows.iter().map(|arrow| Some(self.none(at, arrow.param))).collect();
        arrows.push(wanted);
        operands.push(None);
        Ok(self.call(at, function, ty, &arrows, operands))
    }

    /// Applies `callee`, of type `ty`, and abstracts over the operands that are missing.
    fn call(
        &mut self,
        at: Span,
        callee: Expr,
        ty: Ty<'t>,
        arrows: &[Arrow<'t>],
        mut operands: Vec<Option<Expr>>,
    ) -> Expr {
        let Some(gap) = operands.iter().position(Option::is_none) else {
            return applied(at, callee, operands.into_iter().flatten().collect());
        };
        // What comes before the gap is passed now, unless it is all optional.
        let is_optional = |arrow: &Arrow<'_>| matches!(arrow.label, Label::Optional(_));
        let passed = if arrows[..gap].iter().all(is_optional) { 0 } else { gap };
        let callee = applied(at, callee, operands.drain(..passed).flatten().collect());
        let ty = arrows[..passed].last().map_or(ty, |arrow| arrow.result);

        let (mut bindings, mut params, mut args) = (Vec::new(), Vec::<Binder>::new(), Vec::new());
        let callee = self.named_operand("function", callee, ty, &mut bindings);
        for (arrow, operand) in arrows[passed..].iter().zip(operands) {
            let text = text(arrow.label).map_or("argument", Symbol::as_str);
            args.push(match operand {
                Some(value) => self.named_operand(text, value, arrow.param, &mut bindings),
                None => {
                    let param = self.drafts.binder(self.cx.fresh(text), arrow.param);
                    params.push(param);
                    Expr::var(at, param.name)
                }
            });
        }
        Expr::sequence(at, bindings, Expr::lambda(at, params, Expr::apply(at, callee, args)))
    }

    /// Computes the value now, for use under a lambda.
    fn named_operand(
        &mut self,
        text: &str,
        value: Expr,
        ty: Ty<'t>,
        bindings: &mut Vec<Binding>,
    ) -> Expr {
        if let ExprKind::Const { .. } | ExprKind::Var { .. } | ExprKind::Instance { .. } =
            *value.kind
        {
            return value;
        }
        let (at, binder) = (value.span, self.drafts.binder(self.cx.fresh(text), ty));
        bindings.push(Binding::let_(at, binder, value));
        Expr::var(at, binder.name)
    }
}

/// `(f a) b` is `f a b`.
fn applied(at: Span, callee: Expr, more: Vec<Expr>) -> Expr {
    match *callee.kind {
        ExprKind::Apply { function, mut args } => {
            args.extend(more);
            Expr::apply(at, function, args)
        }
        kind if more.is_empty() => Expr::new(callee.span, kind),
        kind => Expr::apply(at, Expr::new(callee.span, kind), more),
    }
}

fn text(label: Label) -> Option<Symbol> {
    match label {
        Label::Positional => None,
        Label::Labelled(name) | Label::Optional(name) => Some(name),
    }
}

/// Whether the expression's type owes nothing to what is expected of it.
fn shows_its_type(expr: &flat::Expr) -> bool {
    use flat::ExprKind::{Annotated, Apply, Block, Get, If, Var};
    match &*expr.kind {
        Var { .. } | Apply { .. } | Get { .. } | Annotated { .. } => true,
        Block { items, result } => {
            items.iter().all(|it| matches!(*it.kind, flat::ItemKind::Do { .. }))
                && shows_its_type(result)
        }
        If { then, otherwise: Some(otherwise), .. } => {
            shows_its_type(then) && shows_its_type(otherwise)
        }
        _ => false,
    }
}
