//! Objects, and what is known about the places in them.

use std::sync::Arc;

use pipeline_framework::Name;

use super::values::{Literal, Ty};

/// No object has an address below this.
pub const IMMEDIATE_LIMIT: i64 = 1 << 20;

/// The offset of an array's first element.
pub const ELEMENTS: i32 = 8;

/// The greatest length word.
pub const MAX_LENGTH: i64 = 1 << 58;

/// The most fields that a record can have.
pub const MAX_FIELDS: usize = 32_767;

/// Whether a pointer with this number is an immediate.
pub fn is_immediate(number: i64) -> bool {
    number < IMMEDIATE_LIMIT || number & 1 == 1
}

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

impl Cell {
    /// The type of what is loaded from it or stored to it.
    pub fn ty(self) -> Ty {
        match self {
            Cell::Byte | Cell::Int => Ty::Int,
            Cell::Float => Ty::Float,
            Cell::Ptr => Ty::Ptr,
        }
    }

    /// Its size in bytes.
    pub fn size(self) -> i64 {
        if self == Cell::Byte { 1 } else { 8 }
    }
}

impl From<Ty> for Cell {
    fn from(ty: Ty) -> Cell {
        match ty {
            Ty::Int => Cell::Int,
            Ty::Float => Cell::Float,
            Ty::Ptr => Cell::Ptr,
        }
    }
}

/// Which stores can change what a load reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alias {
    /// None: the place keeps the value that it was created with.
    Immutable,
    /// None, and the place is an array's length word, from 0 to [`MAX_LENGTH`]. Such a load is
    /// harmless on any object, so it may run early, though a record gives no useful number.
    Length,
    /// Only stores of this same class, and C calls when the object is an array of bytes.
    Class(Name),
    /// Only the one store of this class that comes before every load: a global constant.
    Once(Name),
}

impl Alias {
    /// The name of the stores that can change the place, if any can.
    pub fn class(self) -> Option<Name> {
        match self {
            Alias::Immutable | Alias::Length => None,
            Alias::Class(name) | Alias::Once(name) => Some(name),
        }
    }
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

impl StaticObject {
    /// Its fields or its elements, unless those are bytes.
    pub fn literals(&self) -> &[Literal] {
        match self {
            StaticObject::Record { fields: literals, .. }
            | StaticObject::Array { items: literals, .. } => literals,
            StaticObject::Bytes { .. } => &[],
        }
    }
}
