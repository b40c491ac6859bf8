//! Declarations of types and exceptions.

use pipeline_framework::{Diagnostic, Name, Result, Span, Symbol};
use pipeline_ir::ml::{Polarity, flat, typed};

use super::types::{Constructor, Field, Kind, Sort, Ty, TyCon, Variance};
use super::{Inference, regularity};
use crate::ml::known;

impl<'t> Inference<'t> {
    pub(super) fn declare_types(&mut self, declarations: &[flat::Declaration]) -> Result<()> {
        regularity::check(declarations)?;
        let mut group = Vec::new();
        for declaration in declarations {
            let params: Vec<_> =
                declaration.params.iter().map(|_| self.types.parameter()).collect();
            let names = declaration.params.iter().map(|param| param.name);
            self.type_variables.extend(names.zip(params.iter().copied()));
            let level = self.scope_of(declaration);
            let tycon = self.types.declare_at(level, declaration.name, &params, Sort::Declared);
            self.tycons.insert(declaration.name, tycon);
            group.push(tycon);
        }
        for (declaration, &tycon) in declarations.iter().zip(&group) {
            self.define(declaration, tycon)?;
        }
        let mut with_records = group.clone();
        for tycon in &group {
            with_records
                .extend(tycon.definition().constructors.iter().flat_map(|it| it.inline_record()));
        }
        self.types.infer_variance(&with_records);
        // A suspension is a mutable cell, but no program can put a value in it.
        if let Some(suspension) = group.iter().find(|tycon| tycon.name == known::lazy_type()) {
            suspension.define(|definition| definition.variance.fill(Variance::COVARIANT));
        }
        for (declaration, &tycon) in declarations.iter().zip(&group) {
            self.check_definition(declaration, tycon)?;
        }
        Ok(())
    }

    /// The level that a type may not escape. `Set.Make (String).t` has a name outside the
    /// `let module` that applies the functor, and so any such type of the library may leave it.
    fn scope_of(&self, declaration: &flat::Declaration) -> u32 {
        let is_library = self.is_local && self.cx.sources().is_library(declaration.span);
        if is_library && self.types.rigid.is_empty() { 0 } else { self.types.level }
    }

    fn define(&mut self, declaration: &flat::Declaration, tycon: TyCon<'t>) -> Result<()> {
        let at = declaration.span;
        let manifest = declaration.manifest.as_ref().map(|ty| self.annotation(ty)).transpose()?;
        let representation = declaration.stands_for.map(|it| self.applied(at, it, tycon.params));
        let representation = representation.transpose()?;
        tycon.define(|definition| {
            definition.span = at;
            definition.manifest = manifest;
            definition.representation = representation;
            definition.is_revealed = true;
            definition.is_private = declaration.is_private;
            let declared = declaration.params.iter().map(|param| variance(param.polarity));
            definition.variance = declared.collect();
        });
        match &*declaration.body.kind {
            flat::BodyKind::Variant { constructors } => {
                tycon.define(|definition| definition.kind = Kind::Variant);
                for flat::Constructor { text, fields, .. } in constructors {
                    let name = self.constructor_name(tycon, *text);
                    self.add_constructor(tycon, *text, name, fields)?;
                }
            }
            flat::BodyKind::Record { fields } => {
                let name = self.constructor_name(tycon, tycon.name.text());
                self.define_record(tycon, name, fields)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The library's constructors keep the number zero, unless another has taken it.
    fn constructor_name(&self, tycon: TyCon<'t>, text: Symbol) -> Name {
        let plain = Name::new(text, 0);
        let is_free = tycon.name.number() == 0 && !self.constructors.is_declared(plain);
        if is_free && !self.tycons.contains_key(&plain) { plain } else { self.cx.fresh(text) }
    }

    fn fields(&self, fields: &[flat::Field]) -> Result<Vec<Field<'t>>> {
        let field = |field: &flat::Field| {
            Ok(Field {
                label: field.label,
                ty: self.annotation(&field.ty)?,
                mutable: field.mutable,
            })
        };
        fields.iter().map(field).collect()
    }

    fn define_record(
        &mut self,
        tycon: TyCon<'t>,
        name: Name,
        fields: &[flat::Field],
    ) -> Result<()> {
        let constructor =
            Constructor { text: name.text(), name, fields: self.fields(fields)?.into() };
        self.constructors.declare(&constructor);
        tycon.define(|definition| {
            definition.kind = Kind::Record;
            let labels = fields.iter().enumerate();
            definition.positions = labels.filter_map(|(at, it)| Some((it.label?, at))).collect();
            definition.constructors.push(constructor);
        });
        Ok(())
    }

    fn add_constructor(
        &mut self,
        tycon: TyCon<'t>,
        text: Symbol,
        name: Name,
        fields: &[flat::Field],
    ) -> Result<()> {
        let fields = if fields.iter().any(|field| field.label.is_some()) {
            let path = Name::new(format!("{}.{text}", tycon.name.text()).as_str(), 0);
            let record = self.types.declare(path, tycon.params, Sort::InlineRecord);
            self.define_record(record, name, fields)?;
            let (whole, is_private) = (self.own_type(tycon), tycon.definition().is_private);
            record.define(|definition| {
                definition.representation = Some(whole);
                definition.is_private = is_private;
            });
            vec![Field { label: None, ty: self.own_type(record), mutable: false }]
        } else {
            self.fields(fields)?
        };
        let constructor = Constructor { text, name, fields: fields.into() };
        self.constructors.declare(&constructor);
        tycon.define(|definition| {
            definition.positions.insert(text, definition.constructors.len());
            definition.constructors.push(constructor);
        });
        Ok(())
    }

    /// The type constructor at its own parameters.
    pub(super) fn own_type(&self, tycon: TyCon<'t>) -> Ty<'t> {
        self.types.apply(tycon, tycon.params)
    }

    fn check_definition(
        &mut self,
        declaration: &flat::Declaration,
        tycon: TyCon<'t>,
    ) -> Result<()> {
        let (at, kind) = (declaration.span, tycon.definition().kind);
        let manifest = tycon.definition().manifest;
        if let Some(original) = manifest.filter(|_| kind != Kind::Abstract) {
            self.repeat_definition(tycon, original).map_err(|reason| {
                let text = tycon.name.text();
                Diagnostic::new(at, format!("`{text}` does not match the type that it repeats"))
                    .note(reason)
            })?;
        }
        if let Some(actual) = declaration.stands_for {
            self.match_type(at, tycon, self.tycon(at, actual)?)?;
        }
        if kind != Kind::Abstract || manifest.is_some() {
            for (param, &found) in declaration.params.iter().zip(&tycon.definition().variance) {
                if !variance(param.polarity).allows(found) {
                    let message = "this parameter does not have the variance that is written on it";
                    return Err(Diagnostic::new(param.span, message));
                }
            }
        }
        if let [only] = &tycon.definition().constructors[..] {
            self.constructors.declare_only(only.name);
        }
        Ok(())
    }

    pub(super) fn declare_exception(
        &mut self,
        at: Span,
        name: Name,
        fields: &[flat::Field],
        stands_for: Option<Name>,
    ) -> Result<Option<typed::Binding>> {
        let tycon = self.types.declare(name, &[], Sort::Exception);
        tycon.define(|definition| definition.manifest = Some(self.predefined.exn));
        self.add_constructor(tycon, name.text(), name, fields)?;
        self.tycons.insert(name, tycon);
        if let Some(actual) = stands_for {
            self.match_exception(at, tycon, self.tycon(at, actual)?)?;
            return Ok(None);
        }
        let stored = tycon.constructor(0).stored_fields();
        let fields =
            stored.iter().map(|it| typed::Field::new(at, self.drafts.of(it.ty), it.mutable));
        Ok(Some(typed::Binding::exception(at, name, fields.collect(), self.is_local)))
    }
}

fn variance(written: Option<Polarity>) -> Variance {
    match written {
        Some(Polarity::Covariant) => Variance::COVARIANT,
        Some(Polarity::Contravariant) => Variance::CONTRAVARIANT,
        None => Variance::INVARIANT,
    }
}
