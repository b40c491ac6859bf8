//! Patterns, and the variables that they bind.

use pipeline_framework::{Diagnostic, Name, OrderedMap, OrderedSet, Result, Span, Symbol};
use pipeline_ir::ml::flat::{self, Pattern};
use pipeline_ir::ml::surface::{self, PatternKind};

use super::scope::{Key, Member, Space};
use super::{Flattener, unknown_form};

/// The variables of one pattern, or of the patterns of one `let`.
#[derive(Default)]
pub(super) struct Bound {
    names: OrderedMap<Symbol, Name>,
    /// Those that the alternative being read has bound so far.
    seen: OrderedSet<Symbol>,
}

impl Bound {
    pub(super) fn members<'s>(self) -> impl Iterator<Item = (Key, Member<'s>)> {
        self.names.into_iter().map(|(text, name)| ((Space::Value, text), Member::Name(name)))
    }
}

impl Flattener<'_> {
    /// The pattern of a match's case, whose alternatives may be for exceptions.
    pub(super) fn case_pattern(
        &mut self,
        pattern: &surface::Pattern,
        bound: &mut Bound,
    ) -> Result<Pattern> {
        let at = pattern.span;
        match &*pattern.kind {
            PatternKind::Exception { pattern } => {
                Ok(Pattern::exception(at, self.pattern(pattern, bound)?))
            }
            PatternKind::Or { left, right } => {
                self.either(at, [left, right], bound, Self::case_pattern)
            }
            _ => self.pattern(pattern, bound),
        }
    }

    pub(super) fn pattern(
        &mut self,
        pattern: &surface::Pattern,
        bound: &mut Bound,
    ) -> Result<Pattern> {
        let at = pattern.span;
        Ok(match &*pattern.kind {
            PatternKind::Any => Pattern::any(at),
            PatternKind::Var { name } => Pattern::var(at, self.variable(at, *name, bound)?),
            PatternKind::Alias { pattern, name } => {
                Pattern::alias(at, self.pattern(pattern, bound)?, self.variable(at, *name, bound)?)
            }
            PatternKind::Const { value } => Pattern::const_(at, value.clone()),
            PatternKind::Range { low, high } => Pattern::range(at, *low, *high),
            PatternKind::Tuple { items } => Pattern::tuple(at, self.patterns(items, bound)?),
            PatternKind::Construct { path, arg } => {
                let owners = self.constructor_owners(at, path)?;
                let arg = arg.as_ref().map(|arg| self.pattern(arg, bound)).transpose()?;
                Pattern::construct(at, path.name, owners, arg)
            }
            PatternKind::Record { fields } => {
                let labels: Vec<_> = fields.iter().map(|field| &field.label).collect();
                let owners = self.record_owners(at, &labels, false)?;
                let field = |it: &surface::FieldPattern| {
                    Ok(flat::FieldPattern::new(
                        it.span,
                        it.label.name,
                        self.pattern(&it.pattern, bound)?,
                    ))
                };
                Pattern::record(at, owners, fields.iter().map(field).collect::<Result<_>>()?)
            }
            PatternKind::Array { items } => Pattern::array(at, self.patterns(items, bound)?),
            PatternKind::Or { left, right } => {
                self.either(at, [left, right], bound, Self::pattern)?
            }
            PatternKind::Annotated { pattern, ty } => {
                Pattern::annotated(at, self.pattern(pattern, bound)?, self.ty(ty)?)
            }
            PatternKind::Lazy { pattern } => Pattern::lazy(at, self.pattern(pattern, bound)?),
            PatternKind::Exception { .. } => {
                return Err(Diagnostic::new(
                    at,
                    "an `exception` pattern must be a whole case of a `match`",
                ));
            }
            PatternKind::Open { module, pattern } => self.scoped(|this| {
                let members = this.named_module(at, module)?.members(at)?.clone();
                this.scope.open(&members);
                this.pattern(pattern, bound)
            })?,
            _ => return Err(unknown_form(at)),
        })
    }

    fn patterns(
        &mut self,
        patterns: &[surface::Pattern],
        bound: &mut Bound,
    ) -> Result<Vec<Pattern>> {
        patterns.iter().map(|pattern| self.pattern(pattern, bound)).collect()
    }

    fn variable(&mut self, at: Span, text: Symbol, bound: &mut Bound) -> Result<Name> {
        if !bound.seen.insert(text) {
            return Err(Diagnostic::new(at, format!("the variable `{text}` is bound twice here")));
        }
        Ok(*bound.names.entry(text).or_insert_with(|| self.new_name(Space::Value, text)))
    }

    fn either(
        &mut self,
        at: Span,
        [left, right]: [&surface::Pattern; 2],
        bound: &mut Bound,
        read: fn(&mut Self, &surface::Pattern, &mut Bound) -> Result<Pattern>,
    ) -> Result<Pattern> {
        let before = bound.seen.len();
        let left = read(self, left, bound)?;
        let on_left = bound.seen.split_off(before);
        let right = read(self, right, bound)?;
        let only_left = on_left.iter().find(|&text| !bound.seen.contains(text));
        match only_left.or(bound.seen.iter().skip(before).find(|&text| !on_left.contains(text))) {
            Some(text) => Err(Diagnostic::new(
                at,
                format!("the variable `{text}` must be on both sides of this `|`"),
            )),
            None => Ok(Pattern::or(at, left, right)),
        }
    }
}
