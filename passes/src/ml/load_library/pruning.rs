//! Drops the library's definitions that nothing mentions.
//!
//! Modules, and the items in each, are taken from last to first. What a kept item mentions is then
//! known before the items that it could mean are reached.

use pipeline_framework::{Set, Symbol};
use pipeline_ir::ml::surface::{
    Binding, Item, ItemKind, Module, ModuleKind, PatternKind, Signature, SignatureKind,
    SpecificationKind, Unit, Visit,
};

use super::conversions;
use super::mentions::Mentions;
use crate::ml::known;

/// What each module's functor asks of its argument, which may be any module of the library: also
/// one that is pruned before the functor is read.
const FUNCTOR_PARAMETERS: [(&str, &[&str]); 3] =
    [("Map", &["compare"]), ("Set", &["compare"]), ("Hashtbl", &["equal", "hash"])];

pub(super) struct Pruner {
    /// What the program and the kept part of the library mention. Its `plain` names are those of
    /// the library module in hand alone.
    mentions: Mentions,
    /// Every name in the program, whatever its path: what it may take from an exposed module.
    public: Set<Symbol>,
    /// The names without a path in the modules already pruned, which may be those of `Stdlib`.
    unqualified: Set<Symbol>,
}

/// What holds the items that are being pruned.
#[derive(Clone, Copy)]
struct Owner {
    name: Symbol,
    /// Whether the program can reach them by other paths than `name.item`.
    is_exposed: bool,
}

impl Pruner {
    pub(super) fn new(mut mentions: Mentions) -> Pruner {
        let mut unqualified = std::mem::take(&mut mentions.plain);
        unqualified.extend([known::finish_program().text(), known::report_uncaught().text()]);
        let mut public = unqualified.clone();
        public.extend(mentions.qualified.keys().map(|&(_, name)| name));
        public.extend(&mentions.specified);
        for (module, needs) in FUNCTOR_PARAMETERS {
            if mentions.modules.contains_key(&Symbol::new(module)) {
                public.extend(needs.iter().map(|name| Symbol::new(name)));
            }
        }
        Pruner { mentions, public, unqualified }
    }

    pub(super) fn wants_module(&self, name: Symbol) -> bool {
        let is_mentioned = |name: &str| self.mentions.modules.contains_key(&Symbol::new(name));
        match name.as_str() {
            "Stdlib" => true,
            "Formats" => {
                let hints =
                    ["format", "format4", "format6", "format_of_string", "string_of_format", "^^"];
                is_mentioned("Printf")
                    || hints.iter().any(|&hint| self.public.contains(&hint.into()))
            }
            name => is_mentioned(name),
        }
    }

    pub(super) fn prune(&mut self, unit: &mut Unit) {
        let name = unit.name;
        self.mentions.plain.extend(conversions::needed(name, &self.mentions.formats));
        if name.as_str() == "Stdlib" {
            self.mentions.plain.extend(&self.unqualified);
        }
        self.items(self.owner(name), &mut unit.items);
        self.unqualified.extend(self.mentions.plain.drain());
    }

    fn owner(&self, name: Symbol) -> Owner {
        Owner { name, is_exposed: self.mentions.exposed.contains(&name) }
    }

    fn wants(&self, owner: Owner, name: Symbol) -> bool {
        self.mentions.plain.contains(&name)
            || self.mentions.qualified.contains_key(&(owner.name, name))
            || owner.is_exposed && self.public.contains(&name)
    }

    fn items(&mut self, owner: Owner, items: &mut Vec<Item>) {
        items.reverse();
        items.retain_mut(|item| self.item(owner, item));
        items.reverse();
    }

    /// Prunes the item, and says whether it stays.
    fn item(&mut self, owner: Owner, item: &mut Item) -> bool {
        let is_kept = match &mut *item.kind {
            ItemKind::Let { bindings } | ItemKind::Rec { bindings } => bindings
                .iter()
                .any(|binding| bound_name(binding).is_none_or(|name| self.wants(owner, name))),
            ItemKind::External { name, .. } => self.wants(owner, *name),
            ItemKind::Signature { name, signature } => {
                // The result of a functor must lose what the functor's body has lost.
                if name.as_str() == "S" {
                    self.members(signature);
                }
                self.wants(owner, *name)
            }
            ItemKind::Module { name, module } => {
                let is_kept = self.mentions.modules.contains_key(name);
                if is_kept {
                    self.module(self.owner(*name), module);
                }
                return is_kept;
            }
            ItemKind::Open { module } => {
                self.module(Owner { name: Symbol::new("_"), is_exposed: false }, module);
                return true;
            }
            _ => true,
        };
        if is_kept {
            self.mentions.visit_item(item);
        }
        is_kept
    }

    fn module(&mut self, owner: Owner, module: &mut Module) {
        match &mut *module.kind {
            ModuleKind::Structure { items } => self.items(owner, items),
            ModuleKind::Sealed { module, signature } => {
                self.mentions.visit_signature(signature);
                self.module(owner, module);
            }
            ModuleKind::Functor { signature, body, .. } => {
                self.module(Owner { is_exposed: true, ..owner }, body);
                signature.iter().for_each(|signature| self.mentions.visit_signature(signature));
            }
            _ => self.mentions.visit_module(module),
        }
    }

    fn members(&self, signature: &mut Signature) {
        if let SignatureKind::Members { specifications } = &mut *signature.kind {
            specifications.retain(|specification| match *specification.kind {
                SpecificationKind::Val { name, .. } => self.public.contains(&name),
                _ => true,
            });
        }
    }
}

/// The variable that a definition binds. One that binds none is there for its effect.
fn bound_name(binding: &Binding) -> Option<Symbol> {
    let mut bound = None;
    binding.pattern.for_each_pattern(&mut |pattern| {
        if let PatternKind::Var { name } = *pattern.kind {
            bound = Some(name);
        }
    });
    bound
}
