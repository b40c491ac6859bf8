//! The type of each form of expression.

use pipeline_framework::{Diagnostic, Name, Result, Span};
use pipeline_ir::core::Constant;
use pipeline_ir::ml::flat::{self, ExprKind};
use pipeline_ir::ml::typed::{self, Expr};
use pipeline_ir::ml::{Failure, Literal};

use super::types::{Sort, Ty};
use super::values::Value;
use super::{Inference, unknown_form};
use crate::ml::{formats, known};

impl<'t> Inference<'t> {
    /// An expression of which nothing is expected, and its type.
    pub(super) fn infer(&mut self, expr: &flat::Expr) -> Result<(Expr, Ty<'t>)> {
        let ty = self.types.variable();
        Ok((self.expr(expr, ty)?, ty))
    }

    /// An expression that must have the type `expected`.
    pub(super) fn expr(&mut self, expr: &flat::Expr, expected: Ty<'t>) -> Result<Expr> {
        let at = expr.span;
        self.types.earn();
        match &*expr.kind {
            ExprKind::Const { value: Literal::String(text) } => {
                match self.format(at, text, expected)? {
                    Some(code) => {
                        let (format, actual) = self.infer(&code)?;
                        self.expect(at, actual, expected).map(|()| format)
                    }
                    None => self.synthesized(expr, expected),
                }
            }
            ExprKind::Block { items, result } => self.block(at, items, result, expected),
            ExprKind::Function { label, default, cases } => {
                self.function(at, *label, default.as_ref(), cases, expected)
            }
            ExprKind::Match { subject, cases } => self.match_(at, subject, cases, expected),
            ExprKind::Try { body, cases } => self.try_(at, body, cases, expected),
            ExprKind::Tuple { items } => {
                let types = self.types.variables(items.len());
                self.expect(at, self.types.tuple(&types), expected)?;
                let items = items.iter().zip(types).map(|(item, ty)| self.expr(item, ty));
                Ok(Expr::tuple(at, items.collect::<Result<_>>()?))
            }
            ExprKind::Construct { text, owners, arg } => {
                self.construct(at, *text, owners, arg.as_ref(), expected)
            }
            ExprKind::Record { owners, base, fields } => {
                let record = self.record(at, owners, base.as_ref(), fields, expected)?;
                contained(at, expected).map(|()| record)
            }
            ExprKind::Array { items } => {
                let element = self.types.variable();
                self.expect(at, self.types.apply(self.predefined.array, &[element]), expected)?;
                let items =
                    items.iter().map(|item| self.expr(item, element)).collect::<Result<_>>()?;
                Ok(Expr::array(at, self.drafts.of(element), items))
            }
            ExprKind::List { items } => {
                let element = self.types.variable();
                let list = self.applied(at, known::list(), &[element])?;
                self.expect(at, list, expected)?;
                let items =
                    items.iter().map(|item| self.argument(item, element)).collect::<Result<_>>()?;
                Ok(known::list_of(at, self.drafts.of(list), items))
            }
            ExprKind::If { condition, then, otherwise: Some(otherwise) } => {
                let condition = self.expr(condition, self.predefined.bool)?;
                Ok(Expr::if_(
                    at,
                    condition,
                    self.expr(then, expected)?,
                    self.expr(otherwise, expected)?,
                ))
            }
            ExprKind::Lazy { body } => {
                let ty = self.types.variable();
                self.expect(at, self.applied(at, known::lazy_type(), &[ty])?, expected)?;
                let body = self.expr(body, ty)?;
                Ok(Expr::lazy(at, self.drafts.of(expected), body))
            }
            _ => self.synthesized(expr, expected),
        }
    }

    fn synthesized(&mut self, expr: &flat::Expr, expected: Ty<'t>) -> Result<Expr> {
        let (typed, actual) = self.synthesize(expr)?;
        self.expect(expr.span, actual, expected).map(|()| typed)
    }

    /// The forms whose type owes nothing to what is expected of them.
    fn synthesize(&mut self, expr: &flat::Expr) -> Result<(Expr, Ty<'t>)> {
        let (at, unit) = (expr.span, self.predefined.unit);
        Ok(match &*expr.kind {
            ExprKind::Const { value } => {
                let (constant, ty) = self.predefined.literal(at, value)?;
                (Expr::const_(at, constant), ty)
            }
            ExprKind::Var { name } => {
                let (variable, ty) = self.variable(at, *name)?;
                contained(at, ty).map(|()| (variable, ty))?
            }
            ExprKind::Apply { function, args } => self.apply(at, function, args)?,
            ExprKind::Get { label, owners, record } => self.get(at, *label, owners, record)?,
            ExprKind::Set { label, owners, record, value } => {
                (self.set(at, *label, owners, record, value)?, unit)
            }
            ExprKind::If { condition, then, .. } => {
                let condition = self.expr(condition, self.predefined.bool)?;
                (Expr::if_(at, condition, self.expr(then, unit)?, Expr::unit(at)), unit)
            }
            ExprKind::While { condition, body } => {
                let condition = self.expr(condition, self.predefined.bool)?;
                (Expr::while_(at, condition, self.infer(body)?.0), unit)
            }
            ExprKind::For { counter, first, last, upward, body } => {
                let int = self.predefined.int;
                let (first, last) = (self.expr(first, int)?, self.expr(last, int)?);
                self.values.insert(*counter, Value::monomorphic(int));
                let counter = self.drafts.binder(*counter, int);
                (Expr::for_(at, counter, first, last, *upward, self.infer(body)?.0), unit)
            }
            ExprKind::Annotated { value, ty } => {
                let ty = self.annotation(ty)?;
                (self.argument(value, ty)?, ty)
            }
            ExprKind::NewType { name, body } => self.new_type(*name, body)?,
            ExprKind::Assert { condition } => {
                let condition = self.expr(condition, self.predefined.bool)?;
                let failure = Expr::fail(at, Failure::Assert);
                match &*condition.kind {
                    typed::ExprKind::Const { value: Constant::Bool(false) } => {
                        (failure, self.types.variable())
                    }
                    _ => (Expr::if_(at, condition, Expr::unit(at), failure), unit),
                }
            }
            _ => return Err(unknown_form(at)),
        })
    }

    /// The code that a string stands for, if a format is expected.
    fn format(&self, at: Span, text: &[u8], expected: Ty<'t>) -> Result<Option<flat::Expr>> {
        match self.types.head_tycon(expected).map(|tycon| tycon.name) {
            Some(name) if name == known::print_format() => {
                formats::for_printing(self.cx, at, text).map(Some)
            }
            Some(name) if name == known::scan_format() => {
                formats::for_scanning(self.cx, at, text).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn block(
        &mut self,
        at: Span,
        items: &[flat::Item],
        result: &flat::Expr,
        expected: Ty<'t>,
    ) -> Result<Expr> {
        let was_local = std::mem::replace(&mut self.is_local, true);
        let mut bindings = Vec::new();
        // Local types are one level deeper than anything that outlives them.
        let depth = u32::from(items.iter().any(declares_types));
        self.types.level += depth;
        self.items(items, &mut bindings)?;
        let result = self.expr(result, expected)?;
        self.types.level -= depth;
        self.is_local = was_local;
        Ok(Expr::block(at, bindings, result))
    }

    fn match_(
        &mut self,
        at: Span,
        subject: &flat::Expr,
        cases: &[flat::Case],
        expected: Ty<'t>,
    ) -> Result<Expr> {
        let (subject, ty) = self.infer(subject)?;
        let clauses = self.cases(cases, ty, expected)?;
        let fallback = Expr::fail(at, Failure::Match);
        if clauses.iter().any(|clause| clause.pattern.catches()) {
            return Ok(Expr::attempt(at, self.drafts.of(ty), subject, clauses, fallback));
        }
        Ok(Expr::match_(at, subject, clauses, fallback))
    }

    fn try_(
        &mut self,
        at: Span,
        body: &flat::Expr,
        cases: &[flat::Case],
        expected: Ty<'t>,
    ) -> Result<Expr> {
        let body = self.expr(body, expected)?;
        let clauses = self.cases(cases, self.predefined.exn, expected)?;
        Ok(Expr::catch(at, self.cx.fresh("exception"), body, clauses))
    }

    /// All the patterns are read before any body, which may rely on what they show.
    pub(super) fn cases(
        &mut self,
        cases: &[flat::Case],
        subject: Ty<'t>,
        expected: Ty<'t>,
    ) -> Result<Vec<typed::Clause>> {
        let patterns = cases.iter().map(|case| self.case_pattern(&case.pattern, subject));
        let patterns = patterns.collect::<Result<Vec<_>>>()?;
        let clause = |(case, pattern): (&flat::Case, _)| {
            let guard =
                case.guard.as_ref().map(|it| self.expr(it, self.predefined.bool)).transpose()?;
            Ok(typed::Clause::new(case.span, pattern, guard, self.expr(&case.body, expected)?))
        };
        cases.iter().zip(patterns).map(clause).collect()
    }

    /// Within `body` the type is abstract. Outside it is a variable like any other.
    fn new_type(&mut self, name: Name, body: &flat::Expr) -> Result<(Expr, Ty<'t>)> {
        let (rigid, (body, ty)) = self.deeper(|this| {
            let rigid = this.types.declare(name, &[], Sort::Rigid);
            this.tycons.insert(name, rigid);
            this.types.rigid.push(rigid);
            let body = this.infer(body);
            this.types.rigid.pop();
            Ok((rigid, body?))
        })?;
        Ok((body, self.types.release(ty, rigid, self.types.variable())))
    }
}

fn declares_types(item: &flat::Item) -> bool {
    matches!(*item.kind, flat::ItemKind::Types { .. } | flat::ItemKind::Seal { .. })
}

/// An inline record is no value of its own: it may only be read, written or rebuilt.
fn contained(at: Span, ty: Ty<'_>) -> Result<()> {
    match ty.inline_record() {
        Some(_) => Err(Diagnostic::new(at, "this inline record would escape its constructor")),
        None => Ok(()),
    }
}
