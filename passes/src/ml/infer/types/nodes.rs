//! The nodes of types, and the type constructors, such as `list`, whose definitions are types again.

use std::cell::{Cell, Ref, RefCell};
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use pipeline_framework::{Map, Name, Span, Symbol};
use pipeline_ir::core::Type;
use pipeline_ir::ml::Label;

/// The level of a quantified variable, and of every node that contains one.
pub(super) const GENERIC: u32 = u32::MAX;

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

/// A type constructor. Equality is identity of declarations.
#[derive(Clone, Copy)]
pub(crate) struct TyCon<'t>(pub(super) &'t Declaration<'t>);

pub(super) struct Declaration<'t> {
    header: Header<'t>,
    definition: RefCell<Definition<'t>>,
}

/// What is known of a type constructor before its definition is read.
pub(crate) struct Header<'t> {
    pub(crate) name: Name,
    /// Later declarations have greater numbers.
    pub(crate) age: u32,
    /// No variable of a lower level may come to mention it.
    pub(crate) level: u32,
    pub(crate) params: &'t [Ty<'t>],
    /// The `(type a)` in scope where it is declared: further parameters in the output.
    pub(crate) captured: Vec<TyCon<'t>>,
    pub(crate) sort: Sort,
}

/// Where a type constructor comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sort {
    /// A `type` declaration or specification.
    Declared,
    /// A predefined type without parameters, and its representation.
    Base(Type),
    Array,
    /// A `(type a)`.
    Rigid,
    /// An abbreviation of `exn` whose one constructor is an exception.
    Exception,
    /// The record that is a constructor's argument.
    InlineRecord,
}

/// The right-hand side of a type declaration, in terms of its parameters.
#[derive(Default)]
pub(crate) struct Definition<'t> {
    pub(crate) span: Span,
    /// The type that it abbreviates.
    pub(crate) manifest: Option<Ty<'t>>,
    /// The type that it is at run time: what a signature's type stands for, or the variant that
    /// an inline record is part of.
    pub(crate) representation: Option<Ty<'t>>,
    /// Whether the program may know the representation.
    pub(crate) is_revealed: bool,
    pub(crate) kind: Kind,
    /// A record has one, with labelled fields.
    pub(crate) constructors: Vec<Constructor<'t>>,
    /// The place of each constructor of a variant, or of each field of a record.
    pub(crate) positions: Map<Symbol, usize>,
    pub(crate) is_private: bool,
    /// One for each parameter.
    pub(crate) variance: Vec<Variance>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Kind {
    #[default]
    Abstract,
    Variant,
    Record,
}

#[derive(Clone)]
pub(crate) struct Constructor<'t> {
    /// What the source calls it.
    pub(crate) text: Symbol,
    /// What the output calls it.
    pub(crate) name: Name,
    pub(crate) fields: std::rc::Rc<[Field<'t>]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'t> {
    pub(crate) label: Option<Symbol>,
    pub(crate) ty: Ty<'t>,
    pub(crate) mutable: bool,
}

/// Whether a type gives out values of a parameter, takes them in, or both.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Variance {
    pub(crate) gives: bool,
    pub(crate) takes: bool,
}

impl<'t> Declaration<'t> {
    pub(super) fn new(header: Header<'t>) -> Declaration<'t> {
        let variance = vec![Variance { gives: true, takes: true }; header.params.len()];
        Declaration {
            header,
            definition: RefCell::new(Definition { variance, ..Default::default() }),
        }
    }
}

impl<'t> Constructor<'t> {
    /// The type constructor of its argument, if that is an inline record.
    pub(crate) fn inline_record(&self) -> Option<TyCon<'t>> {
        self.fields.first()?.ty.inline_record()
    }

    /// Its fields at run time, which are those of its inline record if it has one.
    pub(crate) fn stored_fields(&self) -> std::rc::Rc<[Field<'t>]> {
        self.inline_record().map_or_else(|| self.fields.clone(), |it| it.constructor(0).fields)
    }
}

impl<'t> Ty<'t> {
    /// Its type constructor, if it is the type of an inline record.
    pub(crate) fn inline_record(self) -> Option<TyCon<'t>> {
        match self.shape() {
            Shape::Apply(record, _) if record.sort == Sort::InlineRecord => Some(record),
            _ => None,
        }
    }
}

impl<'t> TyCon<'t> {
    pub(crate) fn definition(self) -> Ref<'t, Definition<'t>> {
        self.0.definition.borrow()
    }

    /// Changes the definition.
    pub(crate) fn define(self, change: impl FnOnce(&mut Definition<'t>)) {
        change(&mut self.0.definition.borrow_mut());
    }

    pub(crate) fn constructor(self, index: usize) -> Constructor<'t> {
        self.definition().constructors[index].clone()
    }

    /// The place of the constructor or field with this text.
    pub(crate) fn position(self, text: Symbol) -> Option<usize> {
        self.definition().positions.get(&text).copied()
    }

    pub(super) fn expansion(self, sees_through_seals: bool) -> Option<Ty<'t>> {
        let definition = self.definition();
        let is_public = !definition.is_private || definition.kind != Kind::Abstract;
        let is_revealed =
            definition.is_revealed || sees_through_seals && self.sort != Sort::InlineRecord;
        let manifest = definition.manifest.filter(|_| is_public);
        manifest.or(definition.representation.filter(|_| is_revealed))
    }
}

impl<'t> Deref for TyCon<'t> {
    type Target = Header<'t>;

    fn deref(&self) -> &Header<'t> {
        &self.0.header
    }
}

impl PartialEq for TyCon<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.age == other.age
    }
}

impl Eq for TyCon<'_> {}

impl Hash for TyCon<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.age.hash(state);
    }
}
