//! What names mean: the members of modules, and the scope at one point of the program.

use std::rc::Rc;

use pipeline_framework::{Diagnostic, Map, Name, OrderedMap, Result, Set, Span, Symbol};
use pipeline_ir::ml::{Path, surface};
use smallvec::SmallVec;

/// Opening a module with fewer members copies them, so that a lookup has few tables to try.
const FEW_MEMBERS: usize = 32;

/// The kinds of things that have names. Things of different kinds do not hide one another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Value,
    Type,
    /// Those of variants, and exceptions.
    Constructor,
    Exception,
    Field,
    Module,
    Signature,
}

impl Space {
    const ALL: [Space; 7] = {
        use Space::*;
        [Value, Type, Constructor, Exception, Field, Module, Signature]
    };

    pub(super) fn noun(self) -> &'static str {
        match self {
            Space::Value => "value",
            Space::Type => "type",
            Space::Constructor => "constructor",
            Space::Exception => "exception",
            Space::Field => "field",
            Space::Module => "module",
            Space::Signature => "module type",
        }
    }

    /// Whether a type can choose a member that a later one hides.
    fn is_overloaded(self) -> bool {
        matches!(self, Space::Constructor | Space::Field)
    }
}

pub(super) type Key = (Space, Symbol);

/// What a name means.
#[derive(Clone)]
pub(super) enum Member<'s> {
    /// A value, type or exception. For a constructor or a field, the type that it belongs to.
    Name(Name),
    Module(Module<'s>),
    Signature(Closure<'s, surface::Signature>),
}

impl Member<'_> {
    pub(super) fn name(&self) -> Option<Name> {
        if let Member::Name(name) = self { Some(*name) } else { None }
    }
}

/// A piece of syntax, and the meaning of the names in it.
pub(super) struct Closure<'s, T> {
    pub(super) syntax: &'s T,
    pub(super) captured: Rc<Members<'s>>,
}

impl<T> Clone for Closure<'_, T> {
    fn clone(&self) -> Self {
        Closure { syntax: self.syntax, captured: self.captured.clone() }
    }
}

#[derive(Clone)]
pub(super) struct Module<'s> {
    /// One functor gives the same types for arguments of one identity.
    pub(super) identity: Name,
    pub(super) kind: ModuleKind<'s>,
}

#[derive(Clone)]
pub(super) enum ModuleKind<'s> {
    Structure(Rc<Members<'s>>),
    Functor(Rc<Functor<'s>>),
}

pub(super) struct Functor<'s> {
    pub(super) param: Symbol,
    pub(super) signature: Option<&'s surface::Signature>,
    pub(super) body: FunctorBody<'s>,
    pub(super) captured: Rc<Members<'s>>,
}

pub(super) enum FunctorBody<'s> {
    /// It is written out. Its exceptions are printed after `path`.
    Defined { body: &'s surface::Module, path: Option<Symbol> },
    /// It is that of `actual`, seen through `result`. A formal parameter has no `actual`.
    Viewed { result: &'s surface::Signature, actual: Option<Module<'s>>, is_opaque: bool },
}

impl<'s> Module<'s> {
    pub(super) fn members(&self, at: Span) -> Result<&Rc<Members<'s>>> {
        match &self.kind {
            ModuleKind::Structure(members) => Ok(members),
            ModuleKind::Functor(_) => {
                Err(Diagnostic::new(at, "this module is a functor, but a structure is expected"))
            }
        }
    }

    /// Calls `visit` on each member of the module and of the structures within it.
    pub(super) fn for_each_member(&self, mut visit: impl FnMut(Space, &Member<'s>)) {
        let (mut pending, mut seen) = (vec![self], Set::default());
        while let Some(module) = pending.pop() {
            let ModuleKind::Structure(members) = &module.kind else { continue };
            if !seen.insert(Rc::as_ptr(members)) {
                continue;
            }
            for ((space, _), member) in members.iter() {
                visit(space, member);
                if let Member::Module(inner) = member {
                    pending.push(inner);
                }
            }
        }
    }

    /// Its values, at any depth.
    pub(super) fn values(&self) -> Vec<Name> {
        let mut names = Vec::new();
        self.for_each_member(|space, member| {
            names.extend(member.name().filter(|_| space == Space::Value));
        });
        names
    }
}

/// The contents of a structure.
#[derive(Default)]
pub(super) struct Members<'s>(OrderedMap<Key, SmallVec<[Member<'s>; 1]>>);

impl<'s> Members<'s> {
    pub(super) fn insert(&mut self, key: Key, member: Member<'s>) {
        let members = self.0.entry(key).or_default();
        if !key.0.is_overloaded() {
            members.clear();
        }
        members.push(member);
    }

    pub(super) fn remove(&mut self, key: Key) {
        self.0.swap_remove(&key);
    }

    /// Everything of this name, latest first.
    pub(super) fn all(&self, key: Key) -> impl Iterator<Item = &Member<'s>> {
        self.0.get(&key).into_iter().flatten().rev()
    }

    pub(super) fn get(&self, key: Key) -> Option<&Member<'s>> {
        self.0.get(&key)?.last()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Key, &Member<'s>)> {
        self.0.iter().flat_map(|(&key, members)| members.iter().map(move |it| (key, it)))
    }
}

/// The names in scope. Each binding and each `open` has a *time*, and the latest wins.
#[derive(Default)]
pub(super) struct Scope<'s> {
    bound: Map<Key, SmallVec<[(usize, Member<'s>); 1]>>,
    /// The keys of `bound` by time.
    trail: Vec<Key>,
    /// Each is later than the bindings before its time.
    opened: Vec<(usize, Rc<Members<'s>>)>,
}

/// A state that a scope can go back to.
pub(super) struct Mark(usize, usize);

impl<'s> Scope<'s> {
    /// The scope inside a closure.
    pub(super) fn of(captured: &Rc<Members<'s>>) -> Scope<'s> {
        Scope { opened: vec![(0, captured.clone())], ..Scope::default() }
    }

    pub(super) fn bind(&mut self, key: Key, member: Member<'s>) {
        self.bound.entry(key).or_default().push((self.trail.len(), member));
        self.trail.push(key);
    }

    pub(super) fn open(&mut self, members: &Rc<Members<'s>>) {
        if members.0.len() < FEW_MEMBERS {
            members.iter().for_each(|(key, member)| self.bind(key, member.clone()));
        } else {
            self.opened.push((self.trail.len(), members.clone()));
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.trail.len(), self.opened.len())
    }

    pub(super) fn restore(&mut self, Mark(bound, opened): Mark) {
        for key in self.trail.drain(bound..) {
            self.bound.get_mut(&key).and_then(SmallVec::pop);
        }
        self.opened.truncate(opened);
    }

    /// The latest meaning of `key` that `accept` takes.
    pub(super) fn search(
        &self,
        key: Key,
        mut accept: impl FnMut(&Member<'s>) -> bool,
    ) -> Option<&Member<'s>> {
        let mut bound = self.bound.get(&key).into_iter().flatten().rev().peekable();
        for (opened_at, members) in self.opened.iter().rev() {
            let later = std::iter::from_fn(|| bound.next_if(|(time, _)| time >= opened_at));
            if let Some(found) = later.map(|it| &it.1).chain(members.all(key)).find(|it| accept(it))
            {
                return Some(found);
            }
        }
        bound.map(|it| &it.1).find(|it| accept(it))
    }

    pub(super) fn get(&self, key: Key) -> Option<&Member<'s>> {
        self.search(key, |_| true)
    }

    /// Saves the meaning of every path that `walk` visits.
    pub(super) fn capture(&self, walk: impl FnOnce(&mut Capture<'_, 's>)) -> Rc<Members<'s>> {
        let mut capture = Capture { scope: self, seen: Set::default(), found: Members::default() };
        walk(&mut capture);
        Rc::new(capture.found)
    }
}

pub(super) struct Capture<'a, 's> {
    scope: &'a Scope<'s>,
    seen: Set<Symbol>,
    found: Members<'s>,
}

impl surface::Visit for Capture<'_, '_> {
    fn visit_path(&mut self, path: &Path) {
        let head = path.modules.first().copied().unwrap_or(path.name);
        if !self.seen.insert(head) {
            return;
        }
        for space in Space::ALL {
            let mut meanings = Vec::new();
            self.scope.search((space, head), |member| {
                meanings.push(member.clone());
                !space.is_overloaded()
            });
            meanings.into_iter().rev().for_each(|member| self.found.insert((space, head), member));
        }
    }
}
