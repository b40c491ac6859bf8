//! `let`: where types become polymorphic.

use pipeline_framework::{Diagnostic, Name, Result, Span};
use pipeline_ir::ml::typed::{self, PatternKind};
use pipeline_ir::ml::{Failure, flat};

use super::Inference;
use super::errors::show;
use super::patterns::Variables;
use super::types::Ty;
use super::values::Value;

/// A binding whose pattern has been read, but not yet its value.
pub(super) struct Pending<'t> {
    pattern: typed::Pattern,
    pub(super) ty: Ty<'t>,
    variables: Variables<'t>,
    /// What its annotation's quantified variables stand for.
    pub(super) promised: Vec<Ty<'t>>,
}

impl<'t> Inference<'t> {
    pub(super) fn let_(
        &mut self,
        variables: &[Name],
        bindings: &[flat::Binding],
        out: &mut Vec<typed::Binding>,
    ) -> Result<()> {
        let (pending, values) = self.deeper(|this| {
            this.introduce(variables);
            if let [binding] = bindings
                && this.is_local
                && has_constructor(&binding.pattern)
            {
                // As in a match, the value comes first, and its type may choose the constructors.
                let (value, ty) = this.infer(&binding.value)?;
                return Ok((vec![this.pending(binding, ty)?], vec![value]));
            }
            let pending = this.all_pending(bindings)?;
            let values = bindings.iter().zip(&pending).map(|(it, to)| this.expr(&it.value, to.ty));
            let values = values.collect::<Result<Vec<_>>>()?;
            Ok((pending, values))
        })?;
        self.generalize_all(bindings, &pending, &values)?;
        for ((binding, pending), value) in bindings.iter().zip(pending).zip(values) {
            let params = self.types.quantified(&[pending.ty]);
            for (name, ty) in pending.variables.types() {
                self.define_value(binding.pattern.span, name, ty, params);
            }
            let params = if pending.variables.is_empty() { &[] } else { params };
            let binding = self.bind(binding.span, pending.pattern, pending.ty, value);
            out.push(self.generic(params, binding));
        }
        Ok(())
    }

    pub(super) fn define_value(&mut self, at: Span, name: Name, ty: Ty<'t>, params: &'t [Ty<'t>]) {
        if !self.is_local && self.types.is_weak(ty) {
            self.unsettled.insert(name, at);
        }
        self.values.insert(name, Value::polymorphic(ty, params));
    }

    /// No later file may settle the type of a value, as each could do so in its own way.
    pub(super) fn export(&mut self, names: &[Name]) -> Result<()> {
        let unsettled = names
            .iter()
            .filter_map(|name| Some((*self.unsettled.get(name)?, self.values.get(name)?.ty)));
        let Some((at, ty)) = unsettled.filter(|it| self.types.is_weak(it.1)).min_by_key(|it| it.0)
        else {
            return Ok(());
        };
        let message =
            format!("this value has type `{}`, whose variables cannot be generalised", show(ty));
        Err(Diagnostic::new(at, message).note("annotate it with one type, or make it a function"))
    }

    /// The simplest binding of `pattern` to `value`. A mismatch is reported at `at`.
    pub(super) fn bind(
        &mut self,
        at: Span,
        pattern: typed::Pattern,
        ty: Ty<'t>,
        value: typed::Expr,
    ) -> typed::Binding {
        match &*pattern.kind {
            PatternKind::Bind { binder, pattern } if matches!(*pattern.kind, PatternKind::Any) => {
                typed::Binding::let_(at, *binder, value)
            }
            _ => {
                let fallback = typed::Expr::fail(at, Failure::Match);
                typed::Binding::destructure(at, self.drafts.of(ty), pattern, value, fallback)
            }
        }
    }

    /// The binding, polymorphic in `params` if there are any.
    pub(super) fn generic(&mut self, params: &[Ty<'t>], binding: typed::Binding) -> typed::Binding {
        binding.under(params.iter().map(|&param| self.drafts.name(param)).collect())
    }

    pub(super) fn all_pending(&mut self, bindings: &[flat::Binding]) -> Result<Vec<Pending<'t>>> {
        bindings.iter().map(|binding| self.pending(binding, self.types.variable())).collect()
    }

    fn pending(&mut self, binding: &flat::Binding, ty: Ty<'t>) -> Result<Pending<'t>> {
        let promised = self.introduce(&binding.quantified);
        let mut variables = Variables::default();
        let pattern = self.pattern(&binding.pattern, ty, &mut variables)?;
        Ok(Pending { pattern, ty, variables, promised })
    }

    /// Generalises as far as the relaxed value restriction allows.
    pub(super) fn generalize_all(
        &mut self,
        bindings: &[flat::Binding],
        pending: &[Pending<'t>],
        values: &[typed::Expr],
    ) -> Result<()> {
        for (pending, value) in pending.iter().zip(values) {
            if pending.ty.level() > self.types.level && !self.is_value(value) {
                self.types.restrict(pending.ty);
            }
        }
        for (binding, pending) in bindings.iter().zip(pending) {
            self.types.generalize(pending.ty);
            pending.variables.types().for_each(|(_, ty)| self.types.generalize(ty));
            pending.promised.iter().for_each(|&variable| self.types.generalize(variable));
            if !self.types.are_independent(&pending.promised) {
                let ty = show(pending.ty);
                let message = format!(
                    "this definition has type `{ty}`, which is less general than its annotation"
                );
                return Err(Diagnostic::new(binding.value.span, message));
            }
        }
        Ok(())
    }
}

fn has_constructor(pattern: &flat::Pattern) -> bool {
    let mut found = false;
    pattern.for_each_pattern(&mut |it| {
        found |= matches!(*it.kind, flat::PatternKind::Construct { .. })
    });
    found
}
