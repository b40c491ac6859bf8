//! Type constructors, such as `list`, and their definitions.

use std::cell::{Ref, RefCell};
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use pipeline_framework::{Map, Name, Span, Symbol};
use pipeline_ir::core::Type;

use super::graph::{Shape, Ty};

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
