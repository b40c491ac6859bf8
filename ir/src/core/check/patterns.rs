//! Checks matches and their patterns.

use pipeline_framework::{Result, Set};

use super::expressions::join;
use super::{Checker, constant, count, fault, fit};
use crate::core::terminals::{Binder, Constant};
use crate::core::types::{Type, TypeKind};
use crate::core::union::any::{Clause, Expr, ExprKind, Pattern, PatternKind};

impl<'a> Checker<'a> {
    pub(super) fn clauses(
        &mut self,
        subject: Type,
        clauses: &'a [Clause],
        fallback: &'a Expr,
    ) -> Result<Type> {
        let mut result = Type::NEVER;
        for Clause { span, pattern, guard, body } in clauses {
            let mut bound = Vec::new();
            self.pattern(pattern, subject, &mut bound)?;
            self.bind(*span, &bound)?;
            if let Some(guard) = guard {
                self.expect(guard, Type::BOOL)?;
            }
            result = join(body.span, result, self.expr(body)?)?;
            self.unbind(&bound);
        }
        join(fallback.span, result, self.expr(fallback)?)
    }

    fn pattern(
        &mut self,
        pattern: &'a Pattern,
        subject: Type,
        bound: &mut Vec<Binder>,
    ) -> Result<()> {
        let at = pattern.span;
        match &*pattern.kind {
            PatternKind::Any => Ok(()),
            PatternKind::Bind { binder, pattern } => {
                fit(at, subject, binder.ty)?;
                bound.push(*binder);
                self.pattern(pattern, subject, bound)
            }
            PatternKind::Const { value } => fit(at, subject, constant(at, value)?),
            PatternKind::Range { low, high } => {
                if low > high {
                    return fault(at, "this range is empty");
                }
                constant(at, &Constant::Int(*low))?;
                fit(at, subject, constant(at, &Constant::Int(*high))?)
            }
            PatternKind::Tuple { items } => {
                let types = match subject.kind() {
                    TypeKind::Tuple(types) => types.clone(),
                    TypeKind::Never if items.len() > 1 => vec![subject; items.len()],
                    _ => return fault(at, format!("a tuple cannot fit a `{subject}`")),
                };
                self.patterns(pattern, items, &types, bound)
            }
            PatternKind::Construct { ty, constructor, args } => {
                self.well_formed(at, *ty)?;
                fit(at, subject, *ty)?;
                self.patterns(pattern, args, &self.fields(at, *constructor, *ty)?, bound)
            }
            PatternKind::Array { element, items } => {
                self.well_formed(at, *element)?;
                fit(at, subject, Type::array(*element))?;
                items.iter().try_for_each(|item| self.pattern(item, *element, bound))
            }
            PatternKind::Or { left, right } => {
                let (start, mut others) = (bound.len(), Vec::new());
                self.pattern(left, subject, bound)?;
                self.pattern(right, subject, &mut others)?;
                let set = |binders: &[Binder]| binders.iter().copied().collect::<Set<_>>();
                if bound.len() - start == others.len() && set(&bound[start..]) == set(&others) {
                    return Ok(());
                }
                fault(at, "the two sides of this pattern bind different variables")
            }
            PatternKind::View { function, ty, pattern } => {
                if !matches!(*function.kind, ExprKind::Var { .. } | ExprKind::Instance { .. }) {
                    return fault(function.span, "a view is a variable or an instance");
                }
                self.well_formed(at, *ty)?;
                self.expect(function, Type::function([subject], *ty))?;
                self.pattern(pattern, *ty, bound)
            }
        }
    }

    fn patterns(
        &mut self,
        whole: &Pattern,
        parts: &'a [Pattern],
        types: &[Type],
        bound: &mut Vec<Binder>,
    ) -> Result<()> {
        count(whole.span, "patterns", parts.len(), types.len())?;
        parts.iter().zip(types).try_for_each(|(part, ty)| self.pattern(part, *ty, bound))
    }
}
