//! Objects, and what is known about the places in them.

use std::sync::Arc;

use pipeline_framework::Name;

use super::values::Literal;

/// No object has an address below this.
pub const IMMEDIATE_LIMIT: i64 = 1 << 20;

/// The offset of an array's first element.
pub const ELEMENTS: i32 = 8;

/// The most fields that a record can have.
pub const MAX_FIELDS: usize = 32_767;

/// What one place in memory holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cell {
    /// One byte, which loads as an integer from 0 to 255.
    Byte,
    /// An integer.
    Int,
    /// A double.
    Float,
    /// A pointer.
    Ptr,
}

/// Which stores can change what a load reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alias {
    /// None: the place keeps the value that it was created with.
    Immutable,
    /// Only stores of this same class, and C calls when the object is an array of bytes.
    Class(Name),
    /// Only the one store of this class that comes before every load: a global constant.
    Once(Name),
}

/// An object that is laid out in the executable. It never moves or dies.
///
/// A global variable is a mutable static record of one field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Static {
    /// The name by which [`Literal::Static`] refers to it.
    pub name: Name,
    /// Whether the program stores into it.
    pub mutable: bool,
    /// What it holds when the program starts.
    pub object: StaticObject,
}

/// The contents of a [`Static`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StaticObject {
    /// A record.
    Record {
        /// Its tag.
        tag: u32,
        /// Its fields, the pointers first.
        fields: Vec<Literal>,
    },
    /// An array of integers, doubles or pointers.
    Array {
        /// Its length word.
        length: i64,
        /// Its elements, all of one type.
        items: Vec<Literal>,
    },
    /// An array of bytes.
    Bytes {
        /// Its length word.
        length: i64,
        /// Its elements.
        bytes: Arc<[u8]>,
    },
}
