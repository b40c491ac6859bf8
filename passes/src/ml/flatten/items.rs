//! The definitions of a structure or a block.

use std::rc::Rc;

use pipeline_framework::{Diagnostic, Name, Result, Set, Span, Symbol};
use pipeline_ir::machine::Effect;
use pipeline_ir::ml::surface::{self, ItemKind, Visit};
use pipeline_ir::ml::{Primitive, flat};

use super::patterns::Bound;
use super::place::Place;
use super::scope::{Closure, Key, Member, Members, Module, ModuleKind, Space};
use super::{Flattener, ending, unknown_form};

/// The members of a structure or a signature, while it is read.
#[derive(Default)]
pub(super) struct Exports<'s> {
    members: Members<'s>,
    /// The types, modules and exceptions that it defines itself, each of which it may only once.
    own: Set<Key>,
}

impl<'s> Flattener<'s> {
    pub(super) fn structure(&mut self, items: &'s [surface::Item]) -> Result<Module<'s>> {
        self.module_of(|this| items.iter().try_for_each(|item| this.item(item)))
    }

    /// A new structure of all that `define` defines.
    pub(super) fn module_of(
        &mut self,
        define: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Module<'s>> {
        let outer = self.exports.replace(Exports::default());
        self.scoped(define)?;
        let members = std::mem::replace(&mut self.exports, outer).unwrap_or_default().members;
        Ok(self.new_module(ModuleKind::Structure(Rc::new(members))))
    }

    /// Brings a member into scope, and adds it to the structure being read.
    pub(super) fn add(&mut self, key: Key, member: Member<'s>) {
        if let Some(exports) = &mut self.exports {
            exports.members.insert(key, member.clone());
        }
        self.scope.bind(key, member);
    }

    /// The same for a kind of member that a structure may not have two of.
    pub(super) fn add_once(&mut self, at: Span, key: Key, member: Member<'s>) -> Result<()> {
        if self.exports.as_mut().is_some_and(|exports| !exports.own.insert(key)) {
            let (what, text) = (key.0.noun(), key.1);
            return Err(Diagnostic::new(at, format!("the {what} `{text}` is defined twice")));
        }
        self.add(key, member);
        Ok(())
    }

    /// Takes a member out of the structure being read, but leaves it in scope.
    pub(super) fn withdraw(&mut self, key: Key) {
        if let Some(exports) = &mut self.exports {
            exports.members.remove(key);
        }
    }

    pub(super) fn add_exception(&mut self, at: Span, text: Symbol, name: Name) -> Result<()> {
        self.add((Space::Constructor, text), Member::Name(name));
        self.add_once(at, (Space::Exception, text), Member::Name(name))
    }

    pub(super) fn add_signature(
        &mut self,
        at: Span,
        name: Symbol,
        syntax: &'s surface::Signature,
    ) -> Result<()> {
        self.trial(at, |this| this.formal(name, syntax).map(drop))?;
        let captured = self.scope.capture(|capture| capture.visit_signature(syntax));
        self.add_once(at, (Space::Signature, name), Member::Signature(Closure { syntax, captured }))
    }

    pub(super) fn include(&mut self, at: Span, module: &Module<'s>) -> Result<()> {
        for (key, member) in module.members(at)?.iter() {
            self.spend(at)?;
            self.add(key, member.clone());
        }
        Ok(())
    }

    pub(super) fn item(&mut self, item: &'s surface::Item) -> Result<()> {
        let at = item.span;
        match &*item.kind {
            ItemKind::Let { bindings } => {
                let (variables, bindings) = self.phrase(|this| this.let_(bindings))?;
                self.out.push(flat::Item::let_(at, variables, bindings));
            }
            ItemKind::Rec { bindings } => {
                let (variables, bindings) = self.phrase(|this| this.rec(bindings))?;
                self.out.push(flat::Item::rec(at, variables, bindings));
            }
            ItemKind::Do { effect } => {
                let (variables, effect) = self.phrase(|this| this.value(effect))?;
                self.out.push(if variables.is_empty() {
                    flat::Item::do_(at, effect)
                } else {
                    let binding =
                        flat::Binding::new(at, flat::Pattern::any(at), Vec::new(), effect);
                    flat::Item::let_(at, variables, vec![binding])
                });
            }
            ItemKind::Types { is_recursive, declarations } => {
                let declarations = self.declare_types(*is_recursive, declarations)?;
                self.emit_types(at, declarations);
            }
            ItemKind::Exception { constructor } => self.declare_exception(at, constructor, None)?,
            ItemKind::ExceptionAlias { name, original } => {
                let original = self.name(ending(at, original), Space::Exception, original)?;
                self.add_exception(at, *name, original)?;
            }
            ItemKind::External { name: text, ty, symbol } => {
                let (variables, ty) = self.with_type_variables(|this| this.ty(ty))?;
                let name = self.new_name(Space::Value, *text);
                self.add((Space::Value, *text), Member::Name(name));
                let primitive = primitive(*symbol, self.cx.sources().is_library(at));
                self.out.push(flat::Item::external(at, name, variables, ty, primitive));
            }
            ItemKind::Module { name, module } => {
                let module = self.placed(self.place.within(*name), |this| this.module(module))?;
                if name.as_str() != "_" {
                    self.add_once(at, (Space::Module, *name), Member::Module(module))?;
                }
            }
            ItemKind::Signature { name, signature } => self.add_signature(at, *name, signature)?,
            ItemKind::Open { module } => {
                let hidden = Place { is_plain: false, path: None, ..self.place };
                let opened = self.placed(hidden, |this| this.module(module))?;
                self.scope.open(opened.members(module.span)?);
            }
            ItemKind::Include { module } => {
                let nameless = Place { path: None, ..self.place };
                let included = self.placed(nameless, |this| this.module(module))?;
                self.include(module.span, &included)?;
            }
            _ => return Err(unknown_form(at)),
        }
        Ok(())
    }

    /// A type variable in an annotation means one type throughout a structure's definition.
    fn phrase<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<(Vec<Name>, T)> {
        if self.exports.is_some() {
            self.with_type_variables(read)
        } else {
            Ok((Vec::new(), read(self)?))
        }
    }

    fn value(&mut self, value: &'s surface::Expr) -> Result<flat::Expr> {
        self.placed(Place::default(), |this| this.expr(value))
    }

    fn let_(&mut self, written: &'s [surface::Binding]) -> Result<Vec<flat::Binding>> {
        let (mut bound, mut bindings) = (Bound::default(), Vec::with_capacity(written.len()));
        for binding in written {
            let (quantified, pattern) = self.left_side(binding, &mut bound)?;
            let value = self.value(&binding.value)?;
            bindings.push(flat::Binding::new(binding.span, pattern, quantified, value));
        }
        bound.members().for_each(|(key, member)| self.add(key, member));
        Ok(bindings)
    }

    fn rec(&mut self, written: &'s [surface::Binding]) -> Result<Vec<flat::Binding>> {
        let mut bound = Bound::default();
        let left_sides = written.iter().map(|binding| self.left_side(binding, &mut bound));
        let left_sides = left_sides.collect::<Result<Vec<_>>>()?;
        bound.members().for_each(|(key, member)| self.add(key, member));
        let binding = |(binding, (quantified, pattern)): (&'s surface::Binding, _)| {
            Ok(flat::Binding::new(binding.span, pattern, quantified, self.value(&binding.value)?))
        };
        written.iter().zip(left_sides).map(binding).collect()
    }

    fn left_side(
        &mut self,
        binding: &'s surface::Binding,
        bound: &mut Bound,
    ) -> Result<(Vec<Name>, flat::Pattern)> {
        self.quantifying(&binding.quantified, |this| this.pattern(&binding.pattern, bound))
    }
}

/// The library calls only the runtime and the maths library, whose functions have no effect.
fn primitive(symbol: Symbol, is_library: bool) -> Primitive {
    match symbol.as_str().strip_prefix('%') {
        Some(builtin) => Primitive::Builtin(builtin.into()),
        None if is_library && !symbol.as_str().starts_with("pipeline_") => {
            Primitive::C(symbol, Effect::Pure)
        }
        None => Primitive::C(symbol, Effect::Writes),
    }
}
