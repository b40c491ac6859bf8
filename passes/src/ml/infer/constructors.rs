//! Constructors of variants and exceptions, in expressions and in patterns.

use pipeline_framework::{Diagnostic, Result, Span, Symbol};
use pipeline_ir::ml::{flat, typed};

use super::errors::{arguments, show};
use super::patterns::Variables;
use super::types::{Constructor, Kind, Sort, Ty, TyCon};
use super::{Inference, predefined};

/// One use of a constructor.
struct Instance<'t> {
    owner: TyCon<'t>,
    constructor: Constructor<'t>,
    fields: Vec<Ty<'t>>,
    result: Ty<'t>,
}

impl<'t> Inference<'t> {
    /// The type that a constructor or field belongs to: `known` if that has it and may be chosen,
    /// and otherwise the likeliest that is in scope.
    pub(super) fn owner(
        &self,
        at: Span,
        kind: Kind,
        text: Symbol,
        owners: &flat::Owners,
        known: Ty<'t>,
    ) -> Result<TyCon<'t>> {
        let what = if kind == Kind::Record { "field" } else { "constructor" };
        let owner = |&name| self.tycon(at, name);
        let wanted = self.types.head_tycon(known);
        let concrete =
            self.types.concrete(known).map(|it| it.0).filter(|it| it.definition().kind == kind);
        match concrete {
            Some(tycon) if tycon.position(text).is_none() => {
                let message = format!("the type `{}` has no {what} `{text}`", show(known));
                return Err(Diagnostic::new(at, message));
            }
            Some(tycon) if !owners.is_qualified => return Ok(tycon),
            _ => {}
        }
        for candidate in owners.names.iter().filter(|_| wanted.is_some()).map(owner) {
            let candidate = candidate?;
            if self.types.head_tycon(self.own_type(candidate)) == wanted {
                return Ok(candidate);
            }
        }
        let likeliest = owners.names.first().map(owner);
        likeliest.unwrap_or_else(|| Err(Diagnostic::new(at, format!("unbound {what} `{text}`"))))
    }

    fn constructor(
        &self,
        at: Span,
        text: Symbol,
        owners: &flat::Owners,
        known: Ty<'t>,
    ) -> Result<Instance<'t>> {
        let owner = self.owner(at, Kind::Variant, text, owners, known)?;
        let args = self.types.variables(owner.params.len());
        let (index, result) = match owner.sort {
            Sort::Exception => (Some(0), self.predefined.exn),
            _ => (owner.position(text), self.types.apply(owner, &args)),
        };
        let index = index.filter(|_| owner.definition().kind != Kind::Record);
        let index =
            index.ok_or_else(|| Diagnostic::new(at, format!("unbound constructor `{text}`")))?;
        let constructor = owner.constructor(index);
        let fields =
            constructor.fields.iter().map(|it| self.types.substitute(it.ty, owner.params, &args));
        Ok(Instance { owner, fields: fields.collect(), constructor, result })
    }

    pub(super) fn construct(
        &mut self,
        at: Span,
        text: Symbol,
        owners: &flat::Owners,
        arg: Option<&flat::Expr>,
        expected: Ty<'t>,
    ) -> Result<typed::Expr> {
        let Instance { owner, constructor, fields, result } =
            self.constructor(at, text, owners, expected)?;
        let args = match arg.map(|arg| (arg, &*arg.kind)) {
            Some((_, flat::ExprKind::Tuple { items })) if fields.len() > 1 => &items[..],
            Some((arg, _)) => std::slice::from_ref(arg),
            None => &[],
        };
        check_arity(at, text, fields.len(), args.len())?;
        self.expect(at, result, expected)?;
        if owner.definition().is_private {
            return Err(private(at, result));
        }
        if let Some(constant) = predefined::constant(constructor.name) {
            return Ok(typed::Expr::const_(at, constant));
        }
        if constructor.inline_record().is_some() {
            return self.inline_record(&args[0], fields[0]);
        }
        let args = args.iter().zip(fields).map(|(arg, ty)| self.argument(arg, ty));
        let args = args.collect::<Result<_>>()?;
        Ok(typed::Expr::construct(at, self.drafts.of(result), constructor.name, args))
    }

    pub(super) fn constructor_pattern(
        &mut self,
        at: Span,
        text: Symbol,
        owners: &flat::Owners,
        arg: Option<&flat::Pattern>,
        expected: Ty<'t>,
        variables: &mut Variables<'t>,
    ) -> Result<typed::Pattern> {
        let Instance { constructor, fields, result, .. } =
            self.constructor(at, text, owners, expected)?;
        let args: Vec<_> = match arg.map(|arg| (arg, &*arg.kind)) {
            Some((_, flat::PatternKind::Tuple { items })) if fields.len() > 1 => {
                items.iter().collect()
            }
            Some((arg, flat::PatternKind::Any)) => vec![arg; fields.len()],
            _ => arg.into_iter().collect(),
        };
        check_arity(at, text, fields.len(), args.len())?;
        self.expect_pattern(at, result, expected)?;
        if let Some(constant) = predefined::constant(constructor.name) {
            return Ok(typed::Pattern::const_(at, constant));
        }
        let args = args.into_iter().zip(fields).map(|(arg, ty)| self.pattern(arg, ty, variables));
        let mut args = args.collect::<Result<Vec<_>>>()?;
        let ty = self.drafts.of(result);
        if constructor.inline_record().is_none() {
            return Ok(typed::Pattern::construct(at, ty, constructor.name, args));
        }
        let anything = vec![typed::Pattern::any(at); constructor.stored_fields().len()];
        let mut record = args.remove(0);
        require(&mut record, &typed::Pattern::construct(at, ty, constructor.name, anything));
        Ok(record)
    }
}

/// An inline record is the constructed value itself, so its pattern must test the constructor.
fn require(record: &mut typed::Pattern, test: &typed::Pattern) {
    match &mut *record.kind {
        typed::PatternKind::Any => *record = test.clone(),
        typed::PatternKind::Bind { pattern, .. } => require(pattern, test),
        typed::PatternKind::Or { left, right } => {
            require(left, test);
            require(right, test);
        }
        _ => {}
    }
}

fn check_arity(at: Span, text: Symbol, wanted: usize, given: usize) -> Result<()> {
    if wanted == given {
        return Ok(());
    }
    let message =
        format!("the constructor `{text}` expects {}, but is given {given}", arguments(wanted));
    Err(Diagnostic::new(at, message))
}

pub(super) fn private(at: Span, ty: Ty<'_>) -> Diagnostic {
    Diagnostic::new(
        at,
        format!("values of the private type `{}` cannot be made or changed", show(ty)),
    )
}
