//! Reads types as the source writes them.

use pipeline_framework::{Diagnostic, Name, Result, Span};
use pipeline_ir::ml::{Label, flat};

use super::errors::arguments;
use super::types::Ty;
use super::{Inference, unknown_form};
use crate::ml::known;

impl<'t> Inference<'t> {
    pub(super) fn annotation(&self, ty: &flat::Type) -> Result<Ty<'t>> {
        let at = ty.span;
        let all = |items: &[flat::Type]| -> Result<Vec<_>> {
            items.iter().map(|item| self.annotation(item)).collect()
        };
        Ok(match &*ty.kind {
            flat::TypeKind::Any => self.types.variable(),
            flat::TypeKind::Var { name } => *self
                .type_variables
                .get(name)
                .ok_or_else(|| Diagnostic::new(at, format!("unbound type variable `{name}`")))?,
            flat::TypeKind::Arrow { label, param, result } => {
                let param = self.parameter_type(at, *label, self.annotation(param)?)?;
                self.types.arrow(*label, param, self.annotation(result)?)
            }
            flat::TypeKind::Tuple { items } => self.types.tuple(&all(items)?),
            flat::TypeKind::Apply { name, args } => self.applied(at, *name, &all(args)?)?,
            flat::TypeKind::Alias { ty, name } => {
                let ty = self.annotation(ty)?;
                self.expect(at, ty, self.annotation(&flat::Type::var(at, *name))?).map(|()| ty)?
            }
            _ => return Err(unknown_form(at)),
        })
    }

    /// The type constructor `name` at these arguments.
    pub(super) fn applied(&self, at: Span, name: Name, args: &[Ty<'t>]) -> Result<Ty<'t>> {
        let tycon = self.tycon(at, name)?;
        if tycon.params.len() != args.len() {
            let (text, wanted, given) = (name.text(), arguments(tycon.params.len()), args.len());
            let message = format!("the type `{text}` expects {wanted}, but is given {given}");
            return Err(Diagnostic::new(at, message));
        }
        Ok(self.types.apply(tycon, args))
    }

    /// What a function receives for a parameter that is declared with this label and type.
    pub(super) fn parameter_type(&self, at: Span, label: Label, ty: Ty<'t>) -> Result<Ty<'t>> {
        match label {
            Label::Optional(_) => self.applied(at, known::option(), &[ty]),
            _ => Ok(ty),
        }
    }

    /// Makes each of these type variables stand for a type that is not known yet.
    pub(super) fn introduce(&mut self, names: &[Name]) -> Vec<Ty<'t>> {
        let variables = self.types.variables(names.len());
        self.type_variables.extend(names.iter().copied().zip(variables.iter().copied()));
        variables
    }

    /// The type, polymorphic in all its variables.
    pub(super) fn scheme(&mut self, variables: &[Name], ty: &flat::Type) -> Result<Ty<'t>> {
        let scheme = self.deeper(|this| {
            this.introduce(variables);
            this.annotation(ty)
        })?;
        self.types.generalize(scheme);
        Ok(scheme)
    }
}
