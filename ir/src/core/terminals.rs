//! The leaves of core and CPS programs.

use std::sync::Arc;

use pipeline_framework::{Name, Symbol};

use super::types::Type;
use crate::machine::{Double, Effect};

/// The place where a variable is bound, with its type. Its uses are plain [`Name`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    /// The variable.
    pub name: Name,
    /// Its type.
    pub ty: Type,
}

impl Binder {
    /// Binds `name` to a value of type `ty`.
    pub fn new(name: Name, ty: Type) -> Binder {
        Binder { name, ty }
    }
}

/// A literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant {
    /// The unit value.
    Unit,
    /// A truth value.
    Bool(bool),
    /// An integer that fits 63 bits.
    Int(i64),
    /// A 64-bit integer.
    Word(i64),
    /// A double.
    Float(Double),
    /// Bytes that are never written. Equal literals may be one object.
    Bytes(Arc<[u8]>),
}

impl Constant {
    /// The literal's type.
    pub fn ty(&self) -> Type {
        match self {
            Constant::Unit => Type::UNIT,
            Constant::Bool(_) => Type::BOOL,
            Constant::Int(_) => Type::INT,
            Constant::Word(_) => Type::WORD,
            Constant::Float(_) => Type::FLOAT,
            Constant::Bytes(_) => Type::BYTES,
        }
    }
}

/// A C function, of the runtime or the user. It never raises, allocates or calls back.
///
/// Integers, words and floats cross as themselves, bytes as the address of their first byte, and a
/// unit argument as the integer 1. Its result is a unit, an integer, a word or a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Foreign {
    /// The linker's name for it.
    pub symbol: Symbol,
    /// The type of its result.
    pub result: Type,
    /// What calling it may do.
    pub effect: Effect,
}
