//! Module expressions, and the paths that lead into modules.

use pipeline_framework::{Diagnostic, Name, Result, Span, Symbol};
use pipeline_ir::ml::{Path, surface};

use super::place::STDLIB;
use super::scope::{Member, Members, Module, ModuleKind, Space};
use super::{Flattener, unknown_form};

impl<'s> Flattener<'s> {
    pub(super) fn module(&mut self, module: &'s surface::Module) -> Result<Module<'s>> {
        use surface::ModuleKind::{Apply, Functor, Named, Sealed, Structure};
        let at = module.span;
        if self.is_copy {
            self.spend(at)?;
        }
        match &*module.kind {
            Named { path } => self.named_module(at, path).cloned(),
            Structure { items } => self.structure(items),
            Functor { param, signature, body } => {
                self.functor(at, *param, signature.as_ref(), body)
            }
            Apply { functor, arg } => {
                let callee = self.module(functor)?;
                let arg = arg.as_ref().map(|arg| self.module(arg)).transpose()?;
                self.apply(at, &callee, arg.as_ref())
            }
            Sealed { module, signature } => {
                let actual = self.module(module)?;
                self.seal(module.span, signature, Some(&actual), true)
            }
            _ => Err(unknown_form(at)),
        }
    }

    pub(super) fn new_module(&mut self, kind: ModuleKind<'s>) -> Module<'s> {
        Module { identity: self.logged_name(Space::Module, "module".into()), kind }
    }

    pub(super) fn named_module(&self, at: Span, path: &Path) -> Result<&Module<'s>> {
        self.follow(at, &[&path.modules[..], &[path.name]].concat())
    }

    /// The module at the end of a chain of one name or more.
    fn follow(&self, at: Span, chain: &[Symbol]) -> Result<&Module<'s>> {
        let (&name, outer) = chain.split_last().ok_or_else(|| unknown_form(at))?;
        let key = (Space::Module, name);
        let member = match self.qualifier(at, outer)? {
            Some(members) => members.get(key),
            None => self.scope.get(key),
        };
        match (member, outer) {
            (Some(Member::Module(module)), _) => Some(module),
            (_, [outer]) if outer.as_str() == STDLIB => self.library.get(&name),
            _ => None,
        }
        .ok_or_else(|| unbound(at, Space::Module, &Path { modules: outer.to_vec(), name }))
    }

    /// The structure that the modules before a name lead to, if there are any.
    pub(super) fn qualifier(&self, at: Span, modules: &[Symbol]) -> Result<Option<&Members<'s>>> {
        if modules.is_empty() { Ok(None) } else { Ok(Some(self.follow(at, modules)?.members(at)?)) }
    }

    pub(super) fn member(&self, at: Span, space: Space, path: &Path) -> Result<&Member<'s>> {
        let member = match self.qualifier(at, &path.modules)? {
            Some(members) => members.get((space, path.name)),
            None => self.scope.get((space, path.name)),
        };
        member.ok_or_else(|| unbound(at, space, path))
    }

    /// The value, type or exception at `path`.
    pub(super) fn name(&self, at: Span, space: Space, path: &Path) -> Result<Name> {
        self.member(at, space, path)?.name().ok_or_else(|| unbound(at, space, path))
    }
}

pub(super) fn unbound(at: Span, space: Space, path: &Path) -> Diagnostic {
    Diagnostic::new(at, format!("unbound {} `{path}`", space.noun()))
}
