//! Records: a record is a datatype with one constructor, and an inline record is the constructed
//! value that it is part of.

use pipeline_framework::{Diagnostic, Result, Span, Symbol};
use pipeline_ir::ml::{flat, typed};

use super::Inference;
use super::constructors::private;
use super::errors::show;
use super::patterns::Variables;
use super::types::{Constructor, Kind, Ty, TyCon};

/// One use of a record type.
struct Record<'t> {
    tycon: TyCon<'t>,
    constructor: Constructor<'t>,
    args: Vec<Ty<'t>>,
    ty: Ty<'t>,
}

impl<'t> Inference<'t> {
    fn instance(&self, tycon: TyCon<'t>) -> Record<'t> {
        let args = self.types.variables(tycon.params.len());
        Record {
            tycon,
            constructor: tycon.constructor(0),
            ty: self.types.apply(tycon, &args),
            args,
        }
    }

    /// The record type that has the field `label`.
    fn record_type(
        &self,
        at: Span,
        label: Option<Symbol>,
        owners: &flat::Owners,
        known: Ty<'t>,
    ) -> Result<Record<'t>> {
        let label = label.ok_or_else(|| Diagnostic::new(at, "a record needs a field"))?;
        let tycon = self.owner(at, Kind::Record, label, owners, known)?;
        if tycon.definition().kind != Kind::Record {
            return Err(Diagnostic::new(at, format!("unbound field `{label}`")));
        }
        Ok(self.instance(tycon))
    }

    fn field_type(&self, record: &Record<'t>, index: usize) -> Ty<'t> {
        self.types.substitute(
            record.constructor.fields[index].ty,
            record.tycon.params,
            &record.args,
        )
    }

    /// An expression in a place where an inline record may stand.
    pub(super) fn record_operand(&mut self, record: &flat::Expr) -> Result<(typed::Expr, Ty<'t>)> {
        match &*record.kind {
            flat::ExprKind::Var { name } => self.variable(record.span, *name),
            _ => self.infer(record),
        }
    }

    /// The argument of a constructor that takes an inline record of type `ty`.
    pub(super) fn inline_record(&mut self, arg: &flat::Expr, ty: Ty<'t>) -> Result<typed::Expr> {
        match &*arg.kind {
            flat::ExprKind::Record { owners, base, fields } => {
                self.record(arg.span, owners, base.as_ref(), fields, ty)
            }
            flat::ExprKind::Var { .. } => {
                let (value, actual) = self.record_operand(arg)?;
                self.expect(arg.span, actual, ty).map(|()| value)
            }
            _ => Err(Diagnostic::new(arg.span, "this constructor expects an inline record")),
        }
    }

    pub(super) fn record(
        &mut self,
        at: Span,
        owners: &flat::Owners,
        base: Option<&flat::Expr>,
        fields: &[flat::FieldValue],
        expected: Ty<'t>,
    ) -> Result<typed::Expr> {
        let base = base.map(|base| self.record_operand(base)).transpose()?;
        let known = match &base {
            Some((_, ty)) if self.types.concrete(expected).is_none() => *ty,
            _ => expected,
        };
        let first = fields.first();
        let record = self.record_type(
            first.map_or(at, |it| it.span),
            first.map(|it| it.label),
            owners,
            known,
        )?;
        let written = place(at, &record, fields.iter().map(|it| (it.span, it.label, &it.value)))?;
        self.expect(at, record.ty, expected)?;
        if record.tycon.definition().is_private {
            return Err(private(at, record.ty));
        }
        let mut args = Vec::new();
        for (index, value) in written.into_iter().enumerate() {
            let ty = self.field_type(&record, index);
            args.push(value.map(|value| self.argument(value, ty)).transpose()?);
        }
        let (ty, constructor) = (self.drafts.of(record.ty), record.constructor.name);
        let Some((base, base_type)) = base else {
            let fields = record.constructor.fields.iter().zip(&args);
            if let Some(label) = fields.filter(|(_, arg)| arg.is_none()).find_map(|it| it.0.label) {
                return Err(Diagnostic::new(at, format!("the field `{label}` has no value")));
            }
            return Ok(typed::Expr::construct(
                at,
                ty,
                constructor,
                args.into_iter().flatten().collect(),
            ));
        };

        // The two records may differ in type, but not in the type of a field that is kept.
        let old = self.instance(record.tycon);
        self.expect(base.span, base_type, old.ty)?;
        for index in (0..args.len()).filter(|&index| args[index].is_none()) {
            self.expect(at, self.field_type(&old, index), self.field_type(&record, index))?;
        }
        let binder = self.drafts.binder(self.cx.fresh("base"), old.ty);
        let kept =
            |index| typed::Expr::get(at, constructor, index, typed::Expr::var(at, binder.name));
        let args =
            args.into_iter().enumerate().map(|(index, arg)| arg.unwrap_or_else(|| kept(index)));
        let copy = typed::Expr::construct(at, ty, constructor, args.collect());
        Ok(typed::Expr::block(at, vec![typed::Binding::let_(at, binder, base)], copy))
    }

    /// The record in `record.label`, its type, and the place of the field.
    fn access(
        &mut self,
        label: Symbol,
        owners: &flat::Owners,
        record: &flat::Expr,
    ) -> Result<(typed::Expr, Record<'t>, usize)> {
        let (value, actual) = self.record_operand(record)?;
        let found = self.record_type(owners.span, Some(label), owners, actual)?;
        self.expect(record.span, actual, found.ty)?;
        let index = position(&found, owners.span, label)?;
        Ok((value, found, index))
    }

    pub(super) fn get(
        &mut self,
        at: Span,
        label: Symbol,
        owners: &flat::Owners,
        record: &flat::Expr,
    ) -> Result<(typed::Expr, Ty<'t>)> {
        let (value, record, index) = self.access(label, owners, record)?;
        Ok((
            typed::Expr::get(at, record.constructor.name, index, value),
            self.field_type(&record, index),
        ))
    }

    pub(super) fn set(
        &mut self,
        at: Span,
        label: Symbol,
        owners: &flat::Owners,
        record: &flat::Expr,
        value: &flat::Expr,
    ) -> Result<typed::Expr> {
        let (target, record, index) = self.access(label, owners, record)?;
        let value = self.argument(value, self.field_type(&record, index))?;
        if record.tycon.definition().is_private {
            return Err(private(at, record.ty));
        }
        if !record.constructor.fields[index].mutable {
            return Err(Diagnostic::new(at, format!("the field `{label}` is not mutable")));
        }
        Ok(typed::Expr::set(at, record.constructor.name, index, target, value))
    }

    pub(super) fn record_pattern(
        &mut self,
        at: Span,
        owners: &flat::Owners,
        fields: &[flat::FieldPattern],
        expected: Ty<'t>,
        variables: &mut Variables<'t>,
    ) -> Result<typed::Pattern> {
        let first = fields.first();
        let record = self.record_type(
            first.map_or(at, |it| it.span),
            first.map(|it| it.label),
            owners,
            expected,
        )?;
        let written = place(at, &record, fields.iter().map(|it| (it.span, it.label, &it.pattern)))?;
        self.expect_pattern(at, record.ty, expected)?;
        let mut args = Vec::new();
        for (index, pattern) in written.into_iter().enumerate() {
            args.push(match pattern {
                Some(pattern) => {
                    self.pattern(pattern, self.field_type(&record, index), variables)?
                }
                None => typed::Pattern::any(at),
            });
        }
        Ok(typed::Pattern::construct(at, self.drafts.of(record.ty), record.constructor.name, args))
    }
}

fn position(record: &Record<'_>, at: Span, label: Symbol) -> Result<usize> {
    let missing =
        || Diagnostic::new(at, format!("the type `{}` has no field `{label}`", show(record.ty)));
    record.tycon.position(label).ok_or_else(missing)
}

/// What is written for each field, in order of declaration.
fn place<T>(
    whole: Span,
    record: &Record<'_>,
    written: impl Iterator<Item = (Span, Symbol, T)>,
) -> Result<Vec<Option<T>>> {
    let mut places: Vec<_> = record.constructor.fields.iter().map(|_| None).collect();
    for (at, label, item) in written {
        if places[position(record, at, label)?].replace(item).is_some() {
            return Err(Diagnostic::new(whole, format!("the field `{label}` is written twice")));
        }
    }
    Ok(places)
}
