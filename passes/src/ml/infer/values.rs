//! Variables and their uses, and which expressions are values.

use std::rc::Rc;

use pipeline_framework::{Diagnostic, Map, Name, Result, Span};
use pipeline_ir::ml::typed::{self, BindingKind, ExprKind, PatternKind};
use pipeline_ir::ml::{Primitive, flat};

use super::Inference;
use super::types::{Constructor, Ty};

/// What is known of a variable.
#[derive(Clone)]
pub(super) struct Value<'t> {
    pub(super) ty: Ty<'t>,
    /// The quantified variables, in the order that the output binds them.
    pub(super) params: &'t [Ty<'t>],
    pub(super) role: Role<'t>,
}

/// What is special about a variable.
#[derive(Clone)]
pub(super) enum Role<'t> {
    Plain,
    /// It is `@@`.
    Apply,
    /// It is `|>`.
    Pipe,
    /// It is `raise`.
    Raise,
    /// It is polymorphic for now, but is a member of the recursive group being read.
    Recursive,
    /// It names a pattern that allows a more general type than `matched`, as `None as x` does.
    Alias {
        matched: Ty<'t>,
        shape: Rc<typed::Pattern>,
    },
}

impl<'t> Value<'t> {
    pub(super) fn monomorphic(ty: Ty<'t>) -> Value<'t> {
        Value::polymorphic(ty, &[])
    }

    pub(super) fn polymorphic(ty: Ty<'t>, params: &'t [Ty<'t>]) -> Value<'t> {
        Value { ty, params, role: Role::Plain }
    }
}

/// What is known of each constructor of the output.
#[derive(Default)]
pub(super) struct Constructors(Map<Name, Facts>);

#[derive(Clone, Copy, Default)]
struct Facts {
    is_mutable: bool,
    is_only: bool,
}

impl Constructors {
    pub(super) fn declare(&mut self, constructor: &Constructor<'_>) {
        let is_mutable = constructor.fields.iter().any(|field| field.mutable);
        self.0.entry(constructor.name).or_default().is_mutable |= is_mutable;
    }

    /// Notes that its type has no other constructor.
    pub(super) fn declare_only(&mut self, constructor: Name) {
        self.0.entry(constructor).or_default().is_only = true;
    }

    pub(super) fn is_declared(&self, constructor: Name) -> bool {
        self.0.contains_key(&constructor)
    }

    fn facts(&self, constructor: Name) -> Facts {
        self.0.get(&constructor).copied().unwrap_or_default()
    }

    /// Whether matching the pattern always succeeds, and gives the same parts at any time.
    pub(super) fn is_inert(&self, pattern: &typed::Pattern) -> bool {
        match &*pattern.kind {
            PatternKind::Any => true,
            PatternKind::Const { value } => value.ty() == pipeline_ir::core::Type::UNIT,
            PatternKind::Bind { pattern, .. } => self.is_inert(pattern),
            PatternKind::Tuple { items } => items.iter().all(|item| self.is_inert(item)),
            PatternKind::Construct { constructor, args, .. } => {
                let Facts { is_mutable, is_only } = self.facts(*constructor);
                is_only && !is_mutable && args.iter().all(|arg| self.is_inert(arg))
            }
            _ => false,
        }
    }
}

/// A use of an annotated member within its group.
pub(super) struct RecursiveUse<'t> {
    pub(super) at: Span,
    pub(super) name: Name,
    pub(super) ty: Ty<'t>,
}

impl<'t> Inference<'t> {
    pub(super) fn value(&self, at: Span, name: Name) -> Result<Value<'t>> {
        let unbound = || Diagnostic::new(at, format!("unbound value `{name}`"));
        self.values.get(&name).cloned().ok_or_else(unbound)
    }

    /// A use of a variable, and its type there.
    pub(super) fn variable(&mut self, at: Span, name: Name) -> Result<(typed::Expr, Ty<'t>)> {
        let Value { ty, params, role } = self.value(at, name)?;
        if params.is_empty() {
            return Ok((typed::Expr::var(at, name), ty));
        }
        let args = self.types.variables(params.len());
        let ty = self.types.substitute(ty, params, &args);
        let expr = match role {
            Role::Alias { matched, shape } => {
                let (from, to) = (self.drafts.of(matched), self.drafts.of(ty));
                typed::Expr::retype(at, name, from, to, (*shape).clone())
            }
            Role::Recursive => {
                self.recursive_uses.push(RecursiveUse { at, name, ty });
                typed::Expr::var(at, name)
            }
            _ => {
                typed::Expr::instance(at, name, args.iter().map(|&it| self.drafts.of(it)).collect())
            }
        };
        Ok((expr, ty))
    }

    /// The role of the expression, if it is a variable.
    pub(super) fn role(&self, expr: &flat::Expr) -> Option<&Role<'t>> {
        let flat::ExprKind::Var { name } = &*expr.kind else { return None };
        Some(&self.values.get(name)?.role)
    }

    pub(super) fn external(
        &mut self,
        at: Span,
        name: Name,
        variables: &[Name],
        ty: &flat::Type,
        primitive: &Primitive,
    ) -> Result<typed::Binding> {
        let ty = self.scheme(variables, ty)?;
        let params = self.types.quantified(&[ty]);
        let role = match primitive.builtin() {
            Some("apply") => Role::Apply,
            Some("revapply") => Role::Pipe,
            Some("raise") => Role::Raise,
            _ => Role::Plain,
        };
        self.values.insert(name, Value { ty, params, role });
        let binding = typed::Binding::external(at, self.drafts.binder(name, ty), *primitive);
        Ok(self.generic(params, binding))
    }

    /// Whether evaluating the expression makes no mutable cell that its result could hold.
    pub(super) fn is_value(&self, expr: &typed::Expr) -> bool {
        let all = |items: &[typed::Expr]| items.iter().all(|item| self.is_value(item));
        match &*expr.kind {
            ExprKind::Const { .. }
            | ExprKind::Var { .. }
            | ExprKind::Instance { .. }
            | ExprKind::Retype { .. }
            | ExprKind::Lambda { .. }
            | ExprKind::Fail { .. } => true,
            ExprKind::Tuple { items } => all(items),
            ExprKind::Array { items, .. } => items.is_empty(),
            ExprKind::Construct { constructor, args, .. } => {
                !self.constructors.facts(*constructor).is_mutable && all(args)
            }
            ExprKind::Get { record: inner, .. } | ExprKind::Lazy { body: inner, .. } => {
                self.is_value(inner)
            }
            ExprKind::If { then, otherwise, .. } => self.is_value(then) && self.is_value(otherwise),
            ExprKind::Match { subject, clauses, fallback } => {
                let parts = clauses.iter().flat_map(|it| it.guard.iter().chain([&it.body]));
                [subject, fallback].into_iter().chain(parts).all(|part| self.is_value(part))
            }
            ExprKind::Block { bindings, result } => {
                self.is_value(result) && bindings.iter().all(|binding| self.binds_values(binding))
            }
            ExprKind::Apply { function, args } => {
                let ExprKind::Instance { name, .. } = &*function.kind else { return false };
                self.values.get(name).is_some_and(|it| matches!(it.role, Role::Raise)) && all(args)
            }
            _ => false,
        }
    }

    fn binds_values(&self, binding: &typed::Binding) -> bool {
        match &*binding.kind {
            BindingKind::Let { value, .. } | BindingKind::Destructure { value, .. } => {
                self.is_value(value)
            }
            BindingKind::Rec { definitions } => {
                definitions.iter().all(|it| self.is_value(&it.value))
            }
            BindingKind::Generic { binding, .. } => self.binds_values(binding),
            BindingKind::Do { .. } | BindingKind::External { .. } => true,
            _ => false,
        }
    }
}
