//! Expressions, which keep their shape: only their names change.

use pipeline_framework::{Name, Result, Span, Symbol};
use pipeline_ir::ml::flat::{self, Expr};
use pipeline_ir::ml::surface::{self, ExprKind};

use super::patterns::Bound;
use super::scope::{Member, Space};
use super::{Flattener, ending, unknown_form};

/// A way to read the pattern of a case.
type ReadPattern<'s> =
    fn(&mut Flattener<'s>, &surface::Pattern, &mut Bound) -> Result<flat::Pattern>;

impl<'s> Flattener<'s> {
    pub(super) fn expr(&mut self, expr: &'s surface::Expr) -> Result<Expr> {
        let at = expr.span;
        if self.is_copy {
            self.spend(at)?;
        }
        Ok(match &*expr.kind {
            ExprKind::Const { value } => Expr::const_(at, value.clone()),
            ExprKind::Var { path } => Expr::var(at, self.name(at, Space::Value, path)?),
            ExprKind::Block { items, result } => self.block(at, items, result)?,
            ExprKind::Function { label, default, cases } => Expr::function(
                at,
                *label,
                self.optional(default)?,
                self.cases(cases, Self::pattern)?,
            ),
            ExprKind::Apply { function, args } => {
                let function = self.expr(function)?;
                let argument = |it: &'s surface::Argument| {
                    Ok(flat::Argument::new(it.span, it.label, self.expr(&it.value)?))
                };
                Expr::apply(at, function, args.iter().map(argument).collect::<Result<_>>()?)
            }
            ExprKind::Match { subject, cases } => {
                Expr::match_(at, self.expr(subject)?, self.cases(cases, Self::case_pattern)?)
            }
            ExprKind::Try { body, cases } => {
                Expr::try_(at, self.expr(body)?, self.cases(cases, Self::pattern)?)
            }
            ExprKind::Tuple { items } => Expr::tuple(at, self.exprs(items)?),
            ExprKind::Construct { path, arg } => Expr::construct(
                at,
                path.name,
                self.constructor_owners(at, path)?,
                self.optional(arg)?,
            ),
            ExprKind::List { items } => Expr::list(at, self.exprs(items)?),
            ExprKind::Record { base, fields } => {
                let labels: Vec<_> = fields.iter().map(|field| &field.label).collect();
                let owners = self.record_owners(at, &labels, base.is_none())?;
                let base = self.optional(base)?;
                let field = |it: &'s surface::FieldValue| {
                    Ok(flat::FieldValue::new(it.span, it.label.name, self.expr(&it.value)?))
                };
                Expr::record(at, owners, base, fields.iter().map(field).collect::<Result<_>>()?)
            }
            ExprKind::Get { label, record } => {
                let record = self.expr(record)?;
                Expr::get(
                    at,
                    label.name,
                    self.record_owners(ending(at, label), &[label], false)?,
                    record,
                )
            }
            ExprKind::Set { label, record, value } => {
                let (record, owners) =
                    (self.expr(record)?, self.record_owners(at, &[label], false)?);
                Expr::set(at, label.name, owners, record, self.expr(value)?)
            }
            ExprKind::Array { items } => Expr::array(at, self.exprs(items)?),
            ExprKind::If { condition, then, otherwise } => {
                Expr::if_(at, self.expr(condition)?, self.expr(then)?, self.optional(otherwise)?)
            }
            ExprKind::While { condition, body } => {
                Expr::while_(at, self.expr(condition)?, self.expr(body)?)
            }
            ExprKind::For { counter, first, last, upward, body } => {
                let (first, last) = (self.expr(first)?, self.expr(last)?);
                let (counter, body) = self.under(Space::Value, *counter, body)?;
                Expr::for_(at, counter, first, last, *upward, body)
            }
            ExprKind::Annotated { value, ty } => {
                Expr::annotated(at, self.expr(value)?, self.ty(ty)?)
            }
            ExprKind::NewType { name, body } => {
                let (name, body) = self.under(Space::Type, *name, body)?;
                Expr::new_type(at, name, body)
            }
            ExprKind::Assert { condition } => Expr::assert(at, self.expr(condition)?),
            ExprKind::Lazy { body } => Expr::lazy(at, self.expr(body)?),
            _ => return Err(unknown_form(at)),
        })
    }

    fn exprs(&mut self, exprs: &'s [surface::Expr]) -> Result<Vec<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn optional(&mut self, expr: &'s Option<surface::Expr>) -> Result<Option<Expr>> {
        expr.as_ref().map(|expr| self.expr(expr)).transpose()
    }

    /// A new name, and `body` in its scope.
    fn under(
        &mut self,
        space: Space,
        text: Symbol,
        body: &'s surface::Expr,
    ) -> Result<(Name, Expr)> {
        let name = self.cx.fresh(text);
        self.scoped(|this| {
            this.scope.bind((space, text), Member::Name(name));
            Ok((name, this.expr(body)?))
        })
    }

    fn block(
        &mut self,
        at: Span,
        items: &'s [surface::Item],
        result: &'s surface::Expr,
    ) -> Result<Expr> {
        let exports = self.exports.take();
        let read = |this: &mut Self| {
            items.iter().try_for_each(|item| this.item(item))?;
            this.expr(result)
        };
        let (items, result) = self.gathered(|this| this.unlogged(|this| this.scoped(read)))?;
        self.exports = exports;
        Ok(if items.is_empty() { result } else { Expr::block(at, items, result) })
    }

    fn cases(
        &mut self,
        cases: &'s [surface::Case],
        read: ReadPattern<'s>,
    ) -> Result<Vec<flat::Case>> {
        cases.iter().map(|case| self.scoped(|this| this.case(case, read))).collect()
    }

    fn case(&mut self, case: &'s surface::Case, read: ReadPattern<'s>) -> Result<flat::Case> {
        let mut bound = Bound::default();
        let pattern = read(self, &case.pattern, &mut bound)?;
        bound.members().for_each(|(key, member)| self.scope.bind(key, member));
        Ok(flat::Case::new(case.span, pattern, self.optional(&case.guard)?, self.expr(&case.body)?))
    }
}
