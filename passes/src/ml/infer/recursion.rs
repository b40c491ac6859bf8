//! `let rec`. Within its group, a definition has one type.
//!
//! A member with an annotation `'a. ..` could be used at several. If the group has no type
//! otherwise, it is read again with such members polymorphic, and their uses are made to agree
//! afterwards. That accepts `type a. ..`, and tells polymorphic recursion from a type error.

use pipeline_framework::{Diagnostic, Name, Result, Span};
use pipeline_ir::ml::{flat, typed};

use super::Inference;
use super::bindings::Pending;
use super::types::Ty;
use super::values::{RecursiveUse, Role, Value};

impl<'t> Inference<'t> {
    pub(super) fn rec(
        &mut self,
        at: Span,
        variables: &[Name],
        bindings: &[flat::Binding],
    ) -> Result<typed::Binding> {
        let before = (self.types.level, self.is_local, self.trusts_annotations);
        let group = self.recursive_group(at, variables, bindings);
        if group.is_ok()
            || self.trusts_annotations
            || bindings.iter().all(|it| it.quantified.is_empty())
        {
            return group;
        }
        (self.types.level, self.is_local, self.trusts_annotations) = (before.0, before.1, true);
        let group = self.recursive_group(at, variables, bindings)?;
        self.trusts_annotations = before.2;
        Ok(group)
    }

    fn recursive_group(
        &mut self,
        at: Span,
        variables: &[Name],
        bindings: &[flat::Binding],
    ) -> Result<typed::Binding> {
        let names =
            bindings.iter().map(|it| sole_variable(&it.pattern)).collect::<Result<Vec<_>>>()?;
        let (pending, values) = self.deeper(|this| {
            this.introduce(variables);
            let pending = this.all_pending(bindings)?;
            for ((binding, pending), &name) in bindings.iter().zip(&pending).zip(&names) {
                let value = this.recursive_value(binding, pending)?;
                this.values.insert(name, value);
            }
            let values = bindings.iter().zip(&pending).map(|(it, to)| this.expr(&it.value, to.ty));
            let values = values.collect::<Result<Vec<_>>>()?;
            this.reconcile(&names, &pending)?;
            Ok((pending, values))
        })?;
        self.generalize_all(bindings, &pending, &values)?;
        let types: Vec<_> = pending.iter().map(|pending| pending.ty).collect();
        let params = self.types.quantified(&types);
        let mut definitions = Vec::new();
        for (((binding, name), ty), value) in bindings.iter().zip(names).zip(types).zip(values) {
            self.define_value(binding.pattern.span, name, ty, params);
            definitions.push(typed::Definition::new(
                binding.span,
                self.drafts.binder(name, ty),
                value,
            ));
        }
        Ok(self.generic(params, typed::Binding::rec(at, definitions)))
    }

    /// What a group knows of one member before it reads any of them.
    fn recursive_value(
        &mut self,
        binding: &flat::Binding,
        pending: &Pending<'t>,
    ) -> Result<Value<'t>> {
        if let flat::PatternKind::Annotated { ty, .. } = &*binding.pattern.kind
            && !binding.quantified.is_empty()
            && self.trusts_annotations
        {
            let ty = self.scheme(&binding.quantified, ty)?;
            return Ok(Value { ty, params: self.types.quantified(&[ty]), role: Role::Recursive });
        }
        self.expect(binding.value.span, self.outline(&binding.value)?, pending.ty)?;
        Ok(Value::monomorphic(pending.ty))
    }

    /// Gives each use of an annotated member the member's own type.
    fn reconcile(&mut self, names: &[Name], pending: &[Pending<'t>]) -> Result<()> {
        for RecursiveUse { at, name, ty } in std::mem::take(&mut self.recursive_uses) {
            let Some(index) = names.iter().position(|&member| member == name) else {
                self.recursive_uses.push(RecursiveUse { at, name, ty });
                continue;
            };
            let are_free =
                || pending.iter().all(|it| self.types.are_distinct_variables(&it.promised));
            let were_free = are_free();
            let mut is_generic = false;
            self.types.for_each_part(ty, |part| is_generic |= part.is_generic());
            if is_generic
                || self.types.unify(ty, pending[index].ty).is_err()
                || were_free && !are_free()
            {
                return Err(Diagnostic::new(at, "polymorphic recursion is not supported")
                    .note("within its own group, a definition can be used at one type only"));
            }
        }
        Ok(())
    }

    /// The labels and annotations that an expression shows at a glance.
    fn outline(&self, expr: &flat::Expr) -> Result<Ty<'t>> {
        match &*expr.kind {
            flat::ExprKind::Function { label, cases, .. } if !cases.is_empty() => {
                let param = self.parameter_type(expr.span, *label, self.types.variable())?;
                Ok(self.types.arrow(*label, param, self.outline(&cases[0].body)?))
            }
            flat::ExprKind::Annotated { ty, .. } => self.annotation(ty),
            _ => Ok(self.types.variable()),
        }
    }
}

fn sole_variable(pattern: &flat::Pattern) -> Result<Name> {
    match &*pattern.kind {
        flat::PatternKind::Var { name } => Ok(*name),
        flat::PatternKind::Annotated { pattern, .. } => sole_variable(pattern),
        flat::PatternKind::Alias { pattern, name }
            if matches!(*pattern.kind, flat::PatternKind::Any) =>
        {
            Ok(*name)
        }
        _ => Err(Diagnostic::new(
            pattern.span,
            "only variables are allowed on the left of `let rec`",
        )),
    }
}
