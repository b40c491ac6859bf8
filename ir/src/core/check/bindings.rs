//! Checks blocks and what they bind.

use pipeline_framework::Result;

use super::{Checker, Variable, fault, fit};
use crate::core::terminals::Binder;
use crate::core::types::Type;
use crate::core::union::any::{Binding, BindingKind, Expr};

impl<'a> Checker<'a> {
    pub(super) fn block(&mut self, bindings: &'a [Binding], result: &'a Expr) -> Result<Type> {
        let mut bound = Vec::new();
        for binding in bindings {
            bound.extend(self.binding(binding)?);
        }
        let ty = self.expr(result)?;
        self.unbind(&bound);
        Ok(ty)
    }

    /// Checks a binding, and leaves in scope the variables that it returns.
    fn binding(&mut self, binding: &'a Binding) -> Result<Vec<Binder>> {
        let at = binding.span;
        match &*binding.kind {
            BindingKind::Let { binder, value } => {
                self.expect(value, binder.ty)?;
                self.bind(at, &[*binder])?;
                Ok(vec![*binder])
            }
            BindingKind::Do { effect } => self.expr(effect).map(|_| Vec::new()),
            BindingKind::Rec { definitions } => {
                let binders: Vec<Binder> = definitions.iter().map(|it| it.binder).collect();
                self.bind(at, &binders)?;
                definitions.iter().try_for_each(|it| self.expect(&it.value, it.binder.ty))?;
                Ok(binders)
            }
            BindingKind::Functions { functions } => {
                let binders: Vec<Binder> = functions.iter().map(|it| it.binder).collect();
                self.bind(at, &binders)?;
                for function in functions {
                    let result = self.function(function.span, &function.params, &function.body)?;
                    let ty = Type::function(function.params.iter().map(|param| param.ty), result);
                    fit(function.span, ty, function.binder.ty)?;
                }
                Ok(binders)
            }
            BindingKind::Generic { params, binding } => {
                if !matches!(*binding.kind, BindingKind::Let { .. } | BindingKind::Rec { .. }) {
                    return fault(at, "only a `let` or a `rec` can be generic");
                }
                self.enter_params(at, params)?;
                let binders = self.binding(binding)?;
                for param in params {
                    self.type_params.remove(param);
                }
                for &Binder { name, ty } in &binders {
                    self.variables.insert(name, Variable { ty, generic_in: Some(params) });
                }
                Ok(binders)
            }
        }
    }
}
