//! Functors. Each is checked once on its formal parameter, and copied at each application.

use std::rc::Rc;

use pipeline_framework::{Diagnostic, Result, Span, Symbol};
use pipeline_ir::ml::flat;
use pipeline_ir::ml::surface::{self, Visit};

use super::Flattener;
use super::place::Place;
use super::scope::{Functor, FunctorBody, Member, Members, Module, ModuleKind, Scope, Space};

impl<'s> Flattener<'s> {
    pub(super) fn functor(
        &mut self,
        at: Span,
        param: Symbol,
        signature: Option<&'s surface::Signature>,
        body: &'s surface::Module,
    ) -> Result<Module<'s>> {
        self.trial(at, |this| {
            this.formal_parameter(param, signature)?;
            this.module(body).map(drop)
        })?;
        let captured = self.scope.capture(|capture| {
            signature.into_iter().for_each(|signature| capture.visit_signature(signature));
            capture.visit_module(body);
        });
        let path = self.place.path.map(|path| format!("{path}({param})").as_str().into());
        let functor =
            Functor { param, signature, body: FunctorBody::Defined { body, path }, captured };
        Ok(self.new_module(ModuleKind::Functor(Rc::new(functor))))
    }

    /// Has `check`'s items type-checked but never run. The library needs no such check.
    pub(super) fn trial(
        &mut self,
        at: Span,
        check: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if !self.is_copy && !self.cx.sources().is_library(at) {
            let (items, ()) = self.gathered(|this| this.unlogged(|this| this.scoped(check)))?;
            self.out.push(flat::Item::trial(at, items));
        }
        Ok(())
    }

    /// Binds `param` to a module of which only its signature is known.
    pub(super) fn formal_parameter(
        &mut self,
        param: Symbol,
        signature: Option<&'s surface::Signature>,
    ) -> Result<Option<Module<'s>>> {
        let Some(signature) = signature else { return Ok(None) };
        let formal = self.formal(param, signature)?;
        self.scope.bind((Space::Module, param), Member::Module(formal.clone()));
        Ok(Some(formal))
    }

    /// A module called `name`, of which only its signature is known.
    pub(super) fn formal(
        &mut self,
        name: Symbol,
        signature: &'s surface::Signature,
    ) -> Result<Module<'s>> {
        self.placed(Place::default().within(name), |this| {
            this.seal(signature.span, signature, None, true)
        })
    }

    pub(super) fn apply(
        &mut self,
        at: Span,
        callee: &Module<'s>,
        arg: Option<&Module<'s>>,
    ) -> Result<Module<'s>> {
        let ModuleKind::Functor(functor) = &callee.kind else {
            return Err(Diagnostic::new(
                at,
                "this module is not a functor, so it cannot be applied",
            ));
        };
        let expand = |this: &mut Self| {
            this.enclosed(&functor.captured, |this| this.expand(at, functor, arg))
        };
        let (items, (result, is_replay)) = self.gathered(|this| match arg {
            Some(arg) if functor.signature.is_some() => {
                this.applicative((callee.identity, arg.identity), expand)
            }
            Some(_) => Err(Diagnostic::new(at, "this functor is generative: apply it to `()`")),
            None => Ok((expand(this)?, false)),
        })?;
        // The types of an earlier application are sealed by now.
        if is_replay {
            self.out.push(flat::Item::seal(at, false, true, items));
        } else {
            self.out.extend(items);
        }
        Ok(result)
    }

    /// Runs `action` where only what a closure has captured is in scope.
    pub(super) fn enclosed<T>(
        &mut self,
        captured: &Rc<Members<'s>>,
        action: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.scope, Scope::of(captured));
        let result = action(self);
        self.scope = outer;
        result
    }

    fn expand(
        &mut self,
        at: Span,
        functor: &Functor<'s>,
        arg: Option<&Module<'s>>,
    ) -> Result<Module<'s>> {
        let place = Place { is_plain: false, ..self.place };
        let mut param = None;
        if let Some(signature) = functor.signature {
            let arg = arg.cloned().map_or_else(|| self.structure(&[]), Ok)?;
            let within = place.within(functor.param);
            let view = self.placed(within, |this| this.seal(at, signature, Some(&arg), false))?;
            self.scope.bind((Space::Module, functor.param), Member::Module(view.clone()));
            param = Some(view);
        }
        let was_copy = std::mem::replace(&mut self.is_copy, true);
        let result = match &functor.body {
            &FunctorBody::Defined { body, path } => {
                self.placed(Place { path, ..place }, |this| this.module(body))
            }
            // The two functors were compared when the view was taken, before its types were hidden.
            FunctorBody::Viewed { result, actual, is_opaque } => {
                let (items, view) = self.gathered(|this| {
                    let actual =
                        actual.as_ref().map(|it| this.apply(at, it, param.as_ref())).transpose()?;
                    this.seal(at, result, actual.as_ref(), *is_opaque)
                })?;
                self.out.push(flat::Item::seal(at, false, true, items));
                Ok(view)
            }
        };
        self.is_copy = was_copy;
        result
    }
}
