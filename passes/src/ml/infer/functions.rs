//! Functions, whose labels leave no trace in the output: an optional parameter is an `option`.

use pipeline_framework::{Diagnostic, Name, Result, Span};
use pipeline_ir::ml::typed::{Binding, Clause, Expr, ExprKind, Pattern, PatternKind};
use pipeline_ir::ml::{Failure, Label, flat};

use super::Inference;
use super::errors::show;
use super::types::{Shape, Ty};
use crate::ml::known;

impl<'t> Inference<'t> {
    pub(super) fn function(
        &mut self,
        at: Span,
        label: Label,
        default: Option<&flat::Expr>,
        cases: &[flat::Case],
        expected: Ty<'t>,
    ) -> Result<Expr> {
        let (param, result) = self.expect_function(at, label, expected)?;
        self.count_parameters(at, cases, expected)?;
        let Some(default) = default else {
            let clauses = self.cases(cases, param, result)?;
            return Ok(self.lambda(at, param, clauses));
        };
        let ty = self.types.variable();
        self.expect(at, self.applied(at, known::option(), &[ty])?, param)?;
        let [case] = cases else {
            return Err(Diagnostic::new(at, "a parameter with a default has one pattern"));
        };
        let pattern = self.case_pattern(&case.pattern, ty)?;
        let default = self.expr(default, ty)?;
        let body = self.expr(&case.body, result)?;

        let option = self.drafts.binder(self.cx.fresh("optional"), param);
        let given = self.drafts.binder(self.cx.fresh("given"), ty);
        let some = vec![Pattern::bind(at, given, Pattern::any(at))];
        let some = Pattern::construct(at, option.ty, known::some(), some);
        let clause = Clause::new(at, some, None, Expr::var(at, given.name));
        let value = Expr::match_(at, Expr::var(at, option.name), vec![clause], default);
        let prologue = self.bind(at, pattern, ty, value);
        Ok(curried(at, option, Some(prologue), body))
    }

    /// The parameter and result of `expected`, which must be a function with this label.
    fn expect_function(
        &self,
        at: Span,
        label: Label,
        expected: Ty<'t>,
    ) -> Result<(Ty<'t>, Ty<'t>)> {
        match self.types.head(expected) {
            Shape::Arrow(arrow) if arrow.label == label => Ok((arrow.param, arrow.result)),
            Shape::Variable => {
                let param = self.parameter_type(at, label, self.types.variable())?;
                let result = self.types.variable();
                self.expect(at, self.types.arrow(label, param, result), expected)?;
                Ok((param, result))
            }
            shape => {
                let what = match shape {
                    Shape::Arrow(_) => {
                        format!("a function whose parameter has {}", describe(label))
                    }
                    _ => "a function".to_owned(),
                };
                let message =
                    format!("this expression is {what}, but `{}` is expected", show(expected));
                Err(Diagnostic::new(at, message))
            }
        }
    }

    /// A function with too many parameters is blamed as a whole.
    fn count_parameters(&self, at: Span, mut cases: &[flat::Case], expected: Ty<'t>) -> Result<()> {
        let mut rest = self.types.head(expected);
        while let (Shape::Arrow(arrow), [case]) = (rest, cases)
            && let flat::ExprKind::Function { cases: inner, .. } = &*case.body.kind
        {
            (rest, cases) = (self.types.head(arrow.result), inner);
            if !matches!(rest, Shape::Arrow(_) | Shape::Variable) {
                let message =
                    format!("this function has more parameters than `{}`", show(expected));
                return Err(Diagnostic::new(at, message));
            }
        }
        Ok(())
    }

    fn lambda(&mut self, at: Span, ty: Ty<'t>, mut clauses: Vec<Clause>) -> Expr {
        let is_plain = matches!(&clauses[..], [it] if it.guard.is_none() && self.constructors.is_inert(&it.pattern));
        let fresh = |this: &mut Self| -> (Name, _) {
            let name = this.cx.fresh("param");
            (name, this.drafts.binder(name, ty))
        };
        let Some(Clause { pattern, body, .. }) = clauses.pop_if(|_| is_plain) else {
            let (name, param) = fresh(self);
            let body =
                Expr::match_(at, Expr::var(at, name), clauses, Expr::fail(at, Failure::Match));
            return Expr::lambda(at, vec![param], body);
        };
        match &*pattern.kind {
            PatternKind::Bind { binder, pattern } if matches!(*pattern.kind, PatternKind::Any) => {
                curried(at, *binder, None, body)
            }
            PatternKind::Any | PatternKind::Const { .. } => curried(at, fresh(self).1, None, body),
            _ => {
                let (name, param) = fresh(self);
                let prologue = self.bind(at, pattern, ty, Expr::var(at, name));
                curried(at, param, Some(prologue), body)
            }
        }
    }
}

/// One function of `param` and of the parameters that `body` takes at once. The prologue runs when
/// they have all arrived, as the default of an optional parameter must.
fn curried(
    at: Span,
    param: pipeline_ir::core::Binder,
    prologue: Option<Binding>,
    body: Expr,
) -> Expr {
    let (mut params, body) = match *body.kind {
        ExprKind::Lambda { params, body } => (params, body),
        kind => (Vec::new(), Expr::new(body.span, kind)),
    };
    params.insert(0, param);
    Expr::lambda(at, params, Expr::sequence(body.span, prologue.into_iter().collect(), body))
}

/// A label, as messages name it.
pub(super) fn describe(label: Label) -> String {
    match label {
        Label::Positional => "no label".to_owned(),
        Label::Labelled(name) => format!("the label `~{name}`"),
        Label::Optional(name) => format!("the label `?{name}`"),
    }
}
