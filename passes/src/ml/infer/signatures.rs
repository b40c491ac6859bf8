//! Checks a module against its signature, one specification at a time.
//!
//! While a seal is checked, each of its types abbreviates the type that it stands for. An opaque
//! seal then hides that from the rest of the program, though not from the output.

use pipeline_framework::{Diagnostic, Name, Result, Span};
use pipeline_ir::ml::{flat, typed};

use super::Inference;
use super::errors::show;
use super::types::{Constructor, Kind, Printer, Ty, TyCon};
use super::values::Value;

/// A mismatch is explained by a sentence.
type Matching = Result<(), String>;

impl<'t> Inference<'t> {
    pub(super) fn seal(
        &mut self,
        is_opaque: bool,
        is_trusted: bool,
        items: &[flat::Item],
        out: &mut Vec<typed::Binding>,
    ) -> Result<()> {
        let saw_through = self.types.sees_through_seals;
        self.types.sees_through_seals |= is_trusted;
        self.items(items, out)?;
        self.types.sees_through_seals = saw_through;
        for item in items.iter().filter(|_| is_opaque) {
            let flat::ItemKind::Types { declarations } = &*item.kind else { continue };
            for declaration in declarations {
                let tycon = self.tycon(declaration.span, declaration.name)?;
                tycon.define(|definition| definition.is_revealed = false);
            }
        }
        Ok(())
    }

    /// Gives `name` the specified type, as an instance of the value that it stands for.
    pub(super) fn val(
        &mut self,
        at: Span,
        name: Name,
        variables: &[Name],
        ty: &flat::Type,
        stands_for: Option<Name>,
    ) -> Result<Option<typed::Binding>> {
        let scheme = self.scheme(variables, ty)?;
        let params = self.types.quantified(&[scheme]);
        self.values.insert(name, Value::polymorphic(scheme, params));
        let Some(actual) = stands_for else { return Ok(None) };

        let found = self.value(at, actual)?.ty;
        let was_weak = self.types.is_weak(found).then(|| show(found));
        let (args, wanted, value, fits) = self.deeper(|this| {
            let args = this.types.variables(params.len());
            let wanted = this.types.substitute(scheme, params, &args);
            let (value, instance) = this.variable(at, actual)?;
            Ok((args, wanted, value, this.types.unify(instance, wanted).is_ok()))
        })?;
        self.types.generalize(wanted);
        if !fits || !self.types.are_independent(&args) {
            self.types.check_size(at)?;
            let is_weak = was_weak.is_some();
            let (found, wanted) = (was_weak.unwrap_or_else(|| show(found)), show(scheme));
            let text = actual.text();
            let reason = format!("`{text}` has type `{found}`, but `{wanted}` is expected");
            let error = mismatch(at, &reason);
            return Err(if is_weak {
                error.note("its type variables cannot be generalised")
            } else {
                error
            });
        }
        let binding = typed::Binding::let_(at, self.drafts.binder(name, wanted), value);
        let params: Vec<_> = args.iter().map(|&arg| self.types.unfolded(arg)).collect();
        Ok(Some(self.generic(&params, binding)))
    }

    /// Checks that `actual` has all that its specification promises.
    pub(super) fn match_type(
        &mut self,
        at: Span,
        spec: TyCon<'t>,
        actual: TyCon<'t>,
    ) -> Result<()> {
        let outcome = self.implements(spec, actual);
        self.types.check_size(at)?;
        outcome.map_err(|reason| {
            mismatch(at, &format!("in the type `{}`, {reason}", actual.name.text()))
        })
    }

    fn implements(&mut self, spec: TyCon<'t>, actual: TyCon<'t>) -> Matching {
        let actual_type = self.types.apply(actual, spec.params);
        let (kind, manifest) = (spec.definition().kind, spec.definition().manifest);
        if let Some(manifest) = manifest {
            let is_private =
                |tycon: TyCon<'t>| tycon.definition().is_private && kind == Kind::Abstract;
            let hidden =
                actual.definition().manifest.filter(|_| is_private(spec) && is_private(actual));
            let hidden = hidden.map(|ty| self.types.substitute(ty, actual.params, spec.params));
            self.same_types(spec.params, manifest, hidden.unwrap_or(actual_type))?;
        }
        if kind != Kind::Abstract {
            return self.repeat_definition(spec, actual_type);
        }
        let (promised, kept) = (&spec.definition().variance, &actual.definition().variance);
        match manifest.is_some() || promised.iter().zip(kept).all(|(spec, &it)| spec.allows(it)) {
            true => Ok(()),
            false => Err("a parameter lacks the variance that is promised".to_owned()),
        }
    }

    /// Checks that `copy` spells out the same variant or record as `original`, and gives it the
    /// same constructors in the output.
    pub(super) fn repeat_definition(&mut self, copy: TyCon<'t>, original: Ty<'t>) -> Matching {
        let kind = copy.definition().kind;
        let own = || copy.params.iter().copied();
        let found = self.types.concrete(original);
        let original =
            found.filter(|(_, args)| args.iter().map(|arg| arg.root()).eq(own())).map(|it| it.0);
        let Some(original) = original.filter(|it| it.definition().kind == kind) else {
            let kind = if kind == Kind::Record { "record" } else { "variant" };
            return Err(format!("a {kind} with the same parameters is expected"));
        };
        if original.definition().is_private && !copy.definition().is_private {
            return Err("a private type would be revealed".to_owned());
        }
        let count = copy.definition().constructors.len();
        if count != original.definition().constructors.len() {
            return Err("the numbers of constructors differ".to_owned());
        }
        for index in 0..count {
            let (this, that) = (copy.constructor(index).text, original.constructor(index).text);
            if kind == Kind::Variant && this != that {
                return Err(format!("the constructor `{that}` stands where `{this}` is expected"));
            }
            self.repeat_constructor(copy, original, index)?;
        }
        Ok(())
    }

    pub(super) fn match_exception(
        &mut self,
        at: Span,
        spec: TyCon<'t>,
        actual: TyCon<'t>,
    ) -> Result<()> {
        let outcome = match actual.definition().constructors.len() {
            1 if actual.params.is_empty() => self.repeat_constructor(spec, actual, 0),
            _ => Err("an exception is expected".to_owned()),
        };
        let text = actual.name.text();
        outcome.map_err(|reason| mismatch(at, &format!("in the exception `{text}`, {reason}")))
    }

    fn repeat_constructor(&self, copy: TyCon<'t>, original: TyCon<'t>, index: usize) -> Matching {
        let (this, that) = (copy.constructor(index), original.constructor(index));
        let (these, those) = (this.stored_fields(), that.stored_fields());
        if these.len() != those.len() {
            return Err("the numbers of fields differ".to_owned());
        }
        for (wanted, found) in these.iter().zip(those.iter()) {
            if (wanted.label, wanted.mutable) != (found.label, found.mutable) {
                return Err("the fields differ in name, order or mutability".to_owned());
            }
            let found = self.types.substitute(found.ty, original.params, copy.params);
            self.same_types(copy.params, wanted.ty, found)?;
        }
        let rename = |constructor: &mut Constructor<'t>| constructor.name = that.name;
        copy.define(|definition| rename(&mut definition.constructors[index]));
        if let Some(record) = this.inline_record() {
            record.define(|definition| rename(&mut definition.constructors[0]));
        }
        Ok(())
    }

    /// Checks that two types are equal whatever `params` are.
    fn same_types(&self, params: &[Ty<'t>], wanted: Ty<'t>, found: Ty<'t>) -> Matching {
        let args: Vec<_> = params.iter().map(|_| self.types.unique()).collect();
        let close = |ty| self.types.substitute(ty, params, &args);
        self.types.unify(close(wanted), close(found)).map_err(|_| {
            let mut printer = Printer::default();
            let found = self.types.unfold(found).unwrap_or(found);
            format!("`{}` stands where `{}` is expected", printer.show(found), printer.show(wanted))
        })
    }
}

fn mismatch(at: Span, reason: &str) -> Diagnostic {
    Diagnostic::new(at, format!("this module does not match its signature: {reason}"))
}
