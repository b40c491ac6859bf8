//! Makes types, within a budget, and keeps them.

use std::cell::Cell;

use pipeline_framework::{Diagnostic, Name, Result, Span};
use pipeline_ir::ml::Label;
use typed_arena::Arena;

use super::nodes::{Arrow, Declaration, GENERIC, Header, Node, Shape, Sort, Ty, TyCon};

/// The most nodes that the types of a program may have, before it earns more by its length.
const NODE_LIMIT: usize = 2_000_000;

/// How many more nodes each expression earns.
const NODES_PER_EXPRESSION: usize = 100;

/// The memory that types live in.
#[derive(Default)]
pub(crate) struct Arenas<'t> {
    nodes: Arena<Node<'t>>,
    lists: Arena<Ty<'t>>,
    declarations: Arena<Declaration<'t>>,
}

/// Makes types, and knows the current level.
pub(crate) struct Types<'t> {
    arenas: &'t Arenas<'t>,
    /// The level of new variables and type constructors.
    pub(crate) level: u32,
    /// The `(type a)` in scope.
    pub(crate) rigid: Vec<TyCon<'t>>,
    /// Whether sealed types unfold to what they stand for.
    pub(crate) sees_through_seals: bool,
    last_walk: Cell<u32>,
    last_age: Cell<u32>,
    budget: Cell<usize>,
    is_exhausted: Cell<bool>,
}

impl<'t> Types<'t> {
    pub(crate) fn new(arenas: &'t Arenas<'t>) -> Types<'t> {
        Types {
            arenas,
            level: 0,
            rigid: Vec::new(),
            sees_through_seals: false,
            last_walk: Cell::new(0),
            last_age: Cell::new(0),
            budget: Cell::new(NODE_LIMIT),
            is_exhausted: Cell::new(false),
        }
    }

    /// Counts a node, or as much other work, against the limit.
    pub(crate) fn spend(&self) {
        match self.budget.get().checked_sub(1) {
            Some(left) => self.budget.set(left),
            None => self.exhaust(),
        }
    }

    /// Raises the limit by one expression's share.
    pub(crate) fn earn(&self) {
        self.budget.set(self.budget.get() + NODES_PER_EXPRESSION);
    }

    fn node(&self, shape: Shape<'t>, level: u32) -> Ty<'t> {
        self.spend();
        Ty(self.arenas.nodes.alloc(Node {
            shape,
            link: Cell::new(None),
            level: Cell::new(level),
            mark: Cell::new(0),
            copy: Cell::new(None),
        }))
    }

    /// A type that is not known yet.
    pub(crate) fn variable(&self) -> Ty<'t> {
        self.variable_at(self.level)
    }

    pub(crate) fn variable_at(&self, level: u32) -> Ty<'t> {
        self.node(Shape::Variable, level)
    }

    pub(crate) fn variables(&self, count: usize) -> Vec<Ty<'t>> {
        (0..count).map(|_| self.variable()).collect()
    }

    /// A quantified variable.
    pub(crate) fn parameter(&self) -> Ty<'t> {
        self.variable_at(GENERIC)
    }

    pub(crate) fn arrow(&self, label: Label, param: Ty<'t>, result: Ty<'t>) -> Ty<'t> {
        self.build(Shape::Arrow(Arrow { label, param, result, is_guessed: false }))
    }

    pub(crate) fn tuple(&self, items: &[Ty<'t>]) -> Ty<'t> {
        self.build(Shape::Tuple(self.list(items)))
    }

    pub(crate) fn apply(&self, tycon: TyCon<'t>, args: &[Ty<'t>]) -> Ty<'t> {
        self.build(Shape::Apply(tycon, self.list(args)))
    }

    pub(crate) fn build(&self, shape: Shape<'t>) -> Ty<'t> {
        self.node(shape, shape.level())
    }

    pub(crate) fn list(&self, items: &[Ty<'t>]) -> &'t [Ty<'t>] {
        self.arenas.lists.alloc_extend(items.iter().copied())
    }

    /// The same outermost layer around the images of its children.
    pub(crate) fn map(&self, shape: Shape<'t>, image: impl FnMut(Ty<'t>) -> Ty<'t>) -> Ty<'t> {
        let children: smallvec::SmallVec<[Ty<'t>; 4]> = shape.children().map(image).collect();
        match shape {
            Shape::Variable => self.variable(),
            Shape::Arrow(arrow) => {
                self.build(Shape::Arrow(Arrow { param: children[0], result: children[1], ..arrow }))
            }
            Shape::Tuple(_) => self.tuple(&children),
            Shape::Apply(tycon, _) => self.apply(tycon, &children),
        }
    }

    /// A new abstract type constructor at the current level.
    pub(crate) fn declare(&self, name: Name, params: &[Ty<'t>], sort: Sort) -> TyCon<'t> {
        self.declare_at(self.level, name, params, sort)
    }

    pub(crate) fn declare_at(
        &self,
        level: u32,
        name: Name,
        params: &[Ty<'t>],
        sort: Sort,
    ) -> TyCon<'t> {
        self.last_age.set(self.last_age.get() + 1);
        let header = Header {
            name,
            age: self.last_age.get(),
            level,
            params: self.list(params),
            captured: if sort == Sort::Rigid { Vec::new() } else { self.rigid.clone() },
            sort,
        };
        TyCon(self.arenas.declarations.alloc(Declaration::new(header)))
    }

    /// A type that unifies with itself alone.
    pub(crate) fn unique(&self) -> Ty<'t> {
        self.apply(self.declare(Name::new("_", 0), &[], Sort::Rigid), &[])
    }

    /// A number for [`Ty::visit`] that no node holds.
    pub(super) fn walk(&self) -> u32 {
        self.last_walk.set(self.last_walk.get() + 1);
        self.last_walk.get()
    }

    /// Gives up: from now on types are not to be trusted, and unification fails.
    pub(super) fn exhaust(&self) {
        self.is_exhausted.set(true);
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.is_exhausted.get()
    }

    /// Refuses the program, at `at`, if its types have outgrown the limits.
    pub(crate) fn check_size(&self, at: Span) -> Result<()> {
        if self.is_exhausted() { Err(Self::too_large(at)) } else { Ok(()) }
    }

    pub(crate) fn too_large(at: Span) -> Diagnostic {
        let limits = format!(
            "a type may have {} parts, and a program's types {NODE_LIMIT} in all, \
             plus {NODES_PER_EXPRESSION} for each expression",
            Self::SIZE_LIMIT
        );
        Diagnostic::new(at, "the type of this code is too large").note(limits)
    }

    /// The most parts that one type may have.
    pub(crate) const SIZE_LIMIT: usize = 100_000;
}
