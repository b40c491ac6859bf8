//! Patterns, and the variables that they bind.

use pipeline_framework::{Name, OrderedMap, Result, Span};
use pipeline_ir::ml::flat::{self, PatternKind};
use pipeline_ir::ml::typed::Pattern;

use super::types::Ty;
use super::values::Value;
use super::{Inference, unknown_form};
use crate::ml::known;

/// The variables of one pattern.
#[derive(Default)]
pub(super) struct Variables<'t> {
    types: OrderedMap<Name, Ty<'t>>,
    /// Each `shape as name` that is not within an alternative.
    aliases: Vec<(Name, Pattern)>,
    /// The or-pattern that is being read.
    alternative: Option<Span>,
}

impl<'t> Variables<'t> {
    pub(super) fn types(&self) -> impl Iterator<Item = (Name, Ty<'t>)> {
        self.types.iter().map(|(&name, &ty)| (name, ty))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.types.is_empty()
    }
}

impl<'t> Inference<'t> {
    /// Reads the pattern of a case, and brings its variables into scope.
    pub(super) fn case_pattern(&mut self, pattern: &flat::Pattern, ty: Ty<'t>) -> Result<Pattern> {
        let mut variables = Variables::default();
        let pattern = self.pattern(pattern, ty, &mut variables)?;
        self.values.extend(variables.types().map(|(name, ty)| (name, Value::monomorphic(ty))));
        for (name, shape) in variables.aliases {
            self.generalize_alias(name, shape, variables.types[&name]);
        }
        Ok(pattern)
    }

    pub(super) fn pattern(
        &mut self,
        pattern: &flat::Pattern,
        expected: Ty<'t>,
        variables: &mut Variables<'t>,
    ) -> Result<Pattern> {
        let at = pattern.span;
        self.types.earn();
        Ok(match &*pattern.kind {
            PatternKind::Any => Pattern::any(at),
            PatternKind::Var { name } => {
                self.named(at, *name, Pattern::any(at), expected, variables)?
            }
            PatternKind::Alias { pattern, name } => {
                let inner = self.pattern(pattern, expected, variables)?;
                if variables.alternative.is_none() {
                    variables.aliases.push((*name, inner.clone()));
                }
                self.named(at, *name, inner, expected, variables)?
            }
            PatternKind::Const { value } => {
                let (constant, ty) = self.predefined.literal(at, value)?;
                self.expect_pattern(at, ty, expected)?;
                Pattern::const_(at, constant)
            }
            PatternKind::Range { low, high } => {
                self.expect_pattern(at, self.predefined.char, expected)?;
                Pattern::range(at, i64::from(*low.min(high)), i64::from(*low.max(high)))
            }
            PatternKind::Tuple { items } => {
                let types = self.types.variables(items.len());
                self.expect_pattern(at, self.types.tuple(&types), expected)?;
                let items = items.iter().zip(types).map(|(it, ty)| self.pattern(it, ty, variables));
                Pattern::tuple(at, items.collect::<Result<_>>()?)
            }
            PatternKind::Construct { text, owners, arg } => {
                self.constructor_pattern(at, *text, owners, arg.as_ref(), expected, variables)?
            }
            PatternKind::Record { owners, fields } => {
                self.record_pattern(at, owners, fields, expected, variables)?
            }
            PatternKind::Array { items } => {
                let element = self.types.variable();
                self.expect_pattern(
                    at,
                    self.types.apply(self.predefined.array, &[element]),
                    expected,
                )?;
                let items = items.iter().map(|item| self.pattern(item, element, variables));
                let items = items.collect::<Result<_>>()?;
                Pattern::array(at, self.drafts.of(element), items)
            }
            PatternKind::Or { left, right } => {
                let outer = variables.alternative.replace(at);
                let left = self.pattern(left, expected, variables)?;
                let right = self.pattern(right, expected, variables)?;
                variables.alternative = outer;
                Pattern::or(at, left, right)
            }
            PatternKind::Annotated { pattern, ty } => {
                let ty = self.annotation(ty)?;
                self.expect_pattern(at, ty, expected)?;
                self.pattern(pattern, ty, variables)?
            }
            PatternKind::Lazy { pattern } => {
                let ty = self.types.variable();
                self.expect_pattern(at, self.applied(at, known::lazy_type(), &[ty])?, expected)?;
                let pattern = self.pattern(pattern, ty, variables)?;
                Pattern::lazy(at, self.drafts.of(expected), pattern)
            }
            PatternKind::Exception { pattern } => {
                Pattern::exception(at, self.pattern(pattern, self.predefined.exn, variables)?)
            }
            _ => return Err(unknown_form(at)),
        })
    }

    fn named(
        &mut self,
        at: Span,
        name: Name,
        pattern: Pattern,
        ty: Ty<'t>,
        variables: &mut Variables<'t>,
    ) -> Result<Pattern> {
        let known = *variables.types.entry(name).or_insert(ty);
        self.unify_or(variables.alternative.unwrap_or(at), ty, known, &|here, before| {
            let text = name.text();
            format!(
                "`{text}` has type `{before}` on the left of this `|`, but `{here}` on the right"
            )
        })?;
        Ok(Pattern::bind(at, self.drafts.binder(name, ty), pattern))
    }
}
