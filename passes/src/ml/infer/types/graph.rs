//! The nodes of types, and the store that holds them.

use std::cell::Cell;
use std::hash::{Hash, Hasher};

use pipeline_framework::{Diagnostic, Name, Result, Span};
use pipeline_ir::ml::Label;
use typed_arena::Arena;

use super::tycon::{Declaration, Header, Sort, TyCon};

/// The level of a quantified variable, and of every node that contains one.
pub(super) const GENERIC: u32 = u32::MAX;

/// The most nodes that the types of a program may have, before it earns more by its length.
const NODE_LIMIT: usize = 2_000_000;

/// How many more nodes each expression earns.
const NODES_PER_EXPRESSION: usize = 100;

/// A type. Equality is identity of nodes.
#[derive(Clone, Copy)]
pub(crate) struct Ty<'t>(pub(super) &'t Node<'t>);

pub(super) struct Node<'t> {
    pub(super) shape: Shape<'t>,
    /// Set once unification has made this node stand for another.
    pub(super) link: Cell<Option<Ty<'t>>>,
    /// At least the level of everything inside.
    pub(super) level: Cell<u32>,
    /// The last walk that came by, so that shared nodes are visited once.
    pub(super) mark: Cell<u32>,
    /// What that walk made of it, if it was copying.
    pub(super) copy: Cell<Option<Ty<'t>>>,
}

/// The outermost layer of a type.
#[derive(Clone, Copy)]
pub(crate) enum Shape<'t> {
    Variable,
    Arrow(Arrow<'t>),
    Tuple(&'t [Ty<'t>]),
    Apply(TyCon<'t>, &'t [Ty<'t>]),
}

/// A function type.
#[derive(Clone, Copy)]
pub(crate) struct Arrow<'t> {
    pub(crate) label: Label,
    pub(crate) param: Ty<'t>,
    pub(crate) result: Ty<'t>,
    /// It was inferred from a call alone, so its arguments may not change places.
    pub(crate) is_guessed: bool,
}

impl<'t> Shape<'t> {
    /// The types directly inside.
    pub(crate) fn children(self) -> impl Iterator<Item = Ty<'t>> {
        let (pair, items) = match self {
            Shape::Variable => (None, &[][..]),
            Shape::Arrow(arrow) => (Some([arrow.param, arrow.result]), &[][..]),
            Shape::Tuple(items) | Shape::Apply(_, items) => (None, items),
        };
        pair.into_iter().flatten().chain(items.iter().copied())
    }

    /// The least level that a node of this shape can have.
    pub(super) fn level(self) -> u32 {
        let own = if let Shape::Apply(tycon, _) = self { tycon.level } else { 0 };
        self.children().map(Ty::level).fold(own, u32::max)
    }
}

impl<'t> Ty<'t> {
    /// The node that this one stands for.
    pub(crate) fn root(self) -> Ty<'t> {
        let mut root = self;
        while let Some(next) = root.0.link.get() {
            root = next;
        }
        let mut step = self;
        while step != root {
            step = step.0.link.replace(Some(root)).unwrap_or(root);
        }
        root
    }

    /// The outermost layer as it was written, which may be an abbreviation.
    pub(crate) fn shape(self) -> Shape<'t> {
        self.root().0.shape
    }

    pub(crate) fn level(self) -> u32 {
        self.root().0.level.get()
    }

    /// Whether it contains a quantified variable.
    pub(crate) fn is_generic(self) -> bool {
        self.level() == GENERIC
    }

    /// Marks the node, and says whether this is the first visit of `walk`.
    pub(super) fn visit(self, walk: u32) -> bool {
        self.0.mark.replace(walk) != walk
    }
}

impl PartialEq for Ty<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Ty<'_> {}

impl Hash for Ty<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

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
