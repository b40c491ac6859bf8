//! Signatures. A module is never given one: it is replaced by its *view* through the signature,
//! which has a new type, value or exception for each specification.

use std::cell::Cell;
use std::rc::Rc;

use pipeline_framework::{Diagnostic, Name, Result, Span, Symbol};
use pipeline_ir::ml::surface::{self, SignatureKind, SpecificationKind, Visit};
use pipeline_ir::ml::{Path, flat};

use super::modules::unbound;
use super::place::Place;
use super::scope::{Functor, FunctorBody, Key, Member, Members, Module, ModuleKind, Space};
use super::{Flattener, unknown_form};

/// How a module is being viewed.
#[derive(Clone)]
struct View<'a, 's> {
    /// Where a mismatch is reported.
    at: Span,
    /// The module itself. A formal parameter has none.
    actual: Option<&'a Module<'s>>,
    is_opaque: bool,
    /// The `with` constraints that bear on it, outermost first.
    constraints: Vec<Constraint<'a, 's>>,
    /// The structure whose types it has, by `with module`.
    model: Option<&'a Members<'s>>,
}

/// One `with` constraint, on its way to the specification that it refines.
#[derive(Clone, Copy)]
struct Constraint<'a, 's> {
    /// The modules still to be entered.
    modules: &'s [Symbol],
    key: Key,
    equal_to: &'a Member<'s>,
    is_private: bool,
    is_destructive: bool,
    is_used: &'a Cell<bool>,
}

impl<'a, 's> View<'a, 's> {
    /// What the module has for a specification.
    fn actual(&self, key: Key) -> Result<Option<&'a Member<'s>>> {
        let Some(module) = self.actual else { return Ok(None) };
        let missing = || {
            let (what, text) = (key.0.noun(), key.1);
            let message =
                format!("this module does not match its signature: it has no {what} `{text}`");
            Diagnostic::new(self.at, message)
        };
        module.members(self.at)?.get(key).ok_or_else(missing).map(Some)
    }

    fn actual_name(&self, key: Key) -> Result<Option<Name>> {
        Ok(self.actual(key)?.and_then(Member::name))
    }

    fn constraint(&self, key: Key) -> Option<Constraint<'a, 's>> {
        let here = || self.constraints.iter().filter(|it| it.modules.is_empty() && it.key == key);
        here().for_each(|constraint| constraint.is_used.set(true));
        here().next().copied()
    }

    /// The member that the specification `key` is to be equal to.
    fn equal_to(&self, key: Key) -> Option<&'a Member<'s>> {
        self.constraint(key).map(|it| it.equal_to).or_else(|| self.model?.get(key))
    }

    /// Whether a constraint with `:=` has taken the specification out. It is then only there for
    /// others to mention.
    fn is_removed(&self, key: Key) -> bool {
        self.constraint(key).is_some_and(|constraint| constraint.is_destructive)
    }

    /// The view of the member `name`, which is a module.
    fn within(&self, name: Symbol) -> Result<View<'a, 's>> {
        let module = |member: Option<&'a Member<'s>>| match member {
            Some(Member::Module(module)) => Some(module),
            _ => None,
        };
        let inner = |constraint: &Constraint<'a, 's>| {
            Some(Constraint { modules: constraint.modules.strip_prefix(&[name])?, ..*constraint })
        };
        let key = (Space::Module, name);
        Ok(View {
            actual: module(self.actual(key)?),
            constraints: self.constraints.iter().filter_map(inner).collect(),
            model: module(self.equal_to(key))
                .and_then(|it| it.members(self.at).ok())
                .map(Rc::as_ref),
            ..*self
        })
    }
}

impl<'s> Flattener<'s> {
    /// The view of `actual` through `signature`. If it is opaque, its abstract types are new ones.
    pub(super) fn seal(
        &mut self,
        at: Span,
        signature: &'s surface::Signature,
        actual: Option<&Module<'s>>,
        is_opaque: bool,
    ) -> Result<Module<'s>> {
        let view = View { at, actual, is_opaque, constraints: Vec::new(), model: None };
        let (items, mut module) = self.gathered(|this| this.view(signature, &view))?;
        self.out.push(flat::Item::seal(at, is_opaque, false, items));
        if let Some(actual) = actual.filter(|_| !is_opaque && !has_functor(&module)) {
            module.identity = actual.identity;
        }
        Ok(module)
    }

    fn view(
        &mut self,
        signature: &'s surface::Signature,
        view: &View<'_, 's>,
    ) -> Result<Module<'s>> {
        let at = signature.span;
        self.spend(at)?;
        match &*signature.kind {
            SignatureKind::Named { path } => match self.member(at, Space::Signature, path)?.clone()
            {
                Member::Signature(it) => {
                    self.enclosed(&it.captured, |this| this.view(it.syntax, view))
                }
                _ => Err(unbound(at, Space::Signature, path)),
            },
            SignatureKind::Members { specifications } => {
                view.actual.map(|actual| actual.members(view.at)).transpose()?;
                self.module_of(|this| {
                    specifications.iter().try_for_each(|it| this.specify(it, view))
                })
            }
            SignatureKind::Functor { param, signature, result } => {
                self.view_functor(*param, signature.as_ref(), result, view)
            }
            SignatureKind::WithType { signature, path, is_destructive, declaration } => {
                let equal_to = &Member::Name(self.abbreviation(declaration)?);
                let is_used = &Cell::new(false);
                let constraint = Constraint {
                    modules: &path.modules,
                    key: (Space::Type, path.name),
                    equal_to,
                    is_private: declaration.is_private,
                    is_destructive: *is_destructive,
                    is_used,
                };
                self.constrained(at, signature, view, path, constraint)
            }
            SignatureKind::WithModule { signature, path, is_destructive, module } => {
                let equal_to = &Member::Module(self.named_module(at, module)?.clone());
                let is_used = &Cell::new(false);
                let constraint = Constraint {
                    modules: &path.modules,
                    key: (Space::Module, path.name),
                    equal_to,
                    is_private: false,
                    is_destructive: *is_destructive,
                    is_used,
                };
                self.constrained(at, signature, view, path, constraint)
            }
            SignatureKind::Of { module } => {
                let (items, model) = self.gathered(|this| this.module(module))?;
                self.out.push(flat::Item::trial(at, items));
                view.constraints.iter().for_each(|constraint| constraint.is_used.set(true));
                self.view_like(&model, view)
            }
            _ => Err(unknown_form(at)),
        }
    }

    fn constrained(
        &mut self,
        at: Span,
        signature: &'s surface::Signature,
        view: &View<'_, 's>,
        path: &Path,
        constraint: Constraint<'_, 's>,
    ) -> Result<Module<'s>> {
        let constraints = [&view.constraints[..], &[constraint]].concat();
        let module = self.view(signature, &View { constraints, ..*view })?;
        if !constraint.is_used.get() {
            let message = format!("this signature has no {} `{path}`", constraint.key.0.noun());
            return Err(Diagnostic::new(at, message));
        }
        Ok(module)
    }

    /// The module's own members, but only those that `model` has too.
    fn view_like(&mut self, model: &Module<'s>, view: &View<'_, 's>) -> Result<Module<'s>> {
        let (Some(actual), ModuleKind::Structure(wanted)) = (view.actual, &model.kind) else {
            return Ok(view.actual.unwrap_or(model).clone());
        };
        let mut kept = Members::default();
        for (key, _) in wanted.iter() {
            view.actual(key)?;
        }
        for (key, member) in actual.members(view.at)?.iter().filter(|it| wanted.get(it.0).is_some())
        {
            kept.insert(key, member.clone());
        }
        Ok(self.new_module(ModuleKind::Structure(Rc::new(kept))))
    }

    fn view_functor(
        &mut self,
        param: Symbol,
        signature: Option<&'s surface::Signature>,
        result: &'s surface::Signature,
        &View { at, actual, is_opaque, .. }: &View<'_, 's>,
    ) -> Result<Module<'s>> {
        self.trial(at, |this| {
            let formal = this.formal_parameter(param, signature)?;
            let applied =
                actual.map(|actual| this.apply(at, actual, formal.as_ref())).transpose()?;
            this.seal(at, result, applied.as_ref(), true).map(drop)
        })?;
        let captured = self.scope.capture(|capture| {
            signature.into_iter().chain([result]).for_each(|it| capture.visit_signature(it));
        });
        let body = FunctorBody::Viewed { result, actual: actual.cloned(), is_opaque };
        Ok(self.new_module(ModuleKind::Functor(Rc::new(Functor {
            param,
            signature,
            body,
            captured,
        }))))
    }

    fn specify(
        &mut self,
        specification: &'s surface::Specification,
        view: &View<'_, 's>,
    ) -> Result<()> {
        let at = specification.span;
        self.spend(at)?;
        match &*specification.kind {
            SpecificationKind::Val { name: text, ty } => {
                let (variables, ty) = self.with_type_variables(|this| this.ty(ty))?;
                let (key, name) = ((Space::Value, *text), self.new_name(Space::Value, *text));
                self.out.push(flat::Item::val(
                    view.at,
                    name,
                    variables,
                    ty,
                    view.actual_name(key)?,
                ));
                self.add(key, Member::Name(name));
            }
            SpecificationKind::Types { is_recursive, declarations } => {
                self.specify_types(*is_recursive, declarations, view)?;
            }
            SpecificationKind::Exception { constructor } => {
                let actual = view.actual_name((Space::Exception, constructor.name))?;
                self.declare_exception(view.at, constructor, actual)?;
            }
            SpecificationKind::Module { name, signature } => {
                let key = (Space::Module, *name);
                if let Some(other) = view.equal_to(key).filter(|_| view.is_removed(key)) {
                    self.scope.bind(key, other.clone());
                    return Ok(());
                }
                let (place, inner) = (self.place.within(*name), view.within(*name)?);
                let module = self.placed(place, |this| this.view(signature, &inner))?;
                self.add_once(at, key, Member::Module(module))?;
            }
            SpecificationKind::ModuleAlias { name, original } => {
                let (key, module) =
                    ((Space::Module, *name), self.named_module(at, original)?.clone());
                view.actual(key)?;
                self.add_once(at, key, Member::Module(module))?;
            }
            SpecificationKind::Signature { name, signature } => {
                view.actual((Space::Signature, *name))?;
                self.add_signature(at, *name, signature)?;
            }
            SpecificationKind::Open { path } => {
                let members = self.named_module(at, path)?.members(at)?.clone();
                self.scope.open(&members);
            }
            SpecificationKind::Include { signature } => {
                let included = self.view(signature, view)?;
                self.include(at, &included)?;
                // A later specification may still mention a type that a constraint has removed.
                for it in view.constraints.iter().filter(|it| it.is_destructive && it.is_used.get())
                {
                    if it.modules.is_empty() {
                        self.scope.bind(it.key, it.equal_to.clone());
                    }
                }
            }
            _ => return Err(unknown_form(at)),
        }
        Ok(())
    }

    fn specify_types(
        &mut self,
        is_recursive: bool,
        written: &'s [surface::Declaration],
        view: &View<'_, 's>,
    ) -> Result<()> {
        let mut declarations = self.declare_types(is_recursive, written)?;
        for (declaration, written) in declarations.iter_mut().zip(written) {
            let (at, key) = (written.span, (Space::Type, written.name));
            if view.is_removed(key) {
                self.withdraw(key);
            } else {
                declaration.stands_for = view.actual_name(key)?;
            }
            if view.actual.is_some() {
                declaration.span = view.at;
            }
            if let Some(other) = view.equal_to(key).and_then(Member::name) {
                let args = declaration.params.iter().map(|param| flat::Type::var(at, param.name));
                declaration.manifest = Some(flat::Type::apply(view.at, other, args.collect()));
                if let surface::BodyKind::Abstract = *written.body.kind {
                    declaration.is_private = view.constraint(key).is_some_and(|it| it.is_private);
                }
            }
        }
        self.emit_types(view.at, declarations);
        written.iter().try_for_each(|it| self.check_constraint(it, view))
    }

    /// A constraint on a type that is an abbreviation already must agree with it.
    fn check_constraint(
        &mut self,
        written: &surface::Declaration,
        view: &View<'_, 's>,
    ) -> Result<()> {
        let other = view.equal_to((Space::Type, written.name)).and_then(Member::name);
        if written.manifest.is_none() || written.is_private || other.is_none() {
            return Ok(());
        }
        self.trial(view.at, |this| {
            let copy = this.declaration(this.cx.fresh(written.name), written)?;
            this.emit_types(
                view.at,
                vec![flat::Declaration { span: view.at, stands_for: other, ..copy }],
            );
            Ok(())
        })
    }

    /// Declares the right-hand side of `with type`, which no name in the source refers to.
    fn abbreviation(&mut self, written: &'s surface::Declaration) -> Result<Name> {
        let hidden = Place { is_plain: false, ..self.place };
        let name = self.placed(hidden, |this| Ok(this.logged_name(Space::Type, written.name)))?;
        let mut declaration = self.declaration(name, written)?;
        declaration.is_private = false;
        self.emit_types(written.span, vec![declaration]);
        Ok(name)
    }
}

/// A view of a functor has more types than the functor, so it cannot replay its applications.
fn has_functor(module: &Module<'_>) -> bool {
    let is_functor = |module: &Module<'_>| matches!(module.kind, ModuleKind::Functor(_));
    let mut found = is_functor(module);
    module.for_each_member(|_, member| {
        found |= matches!(member, Member::Module(it) if is_functor(it))
    });
    found
}
