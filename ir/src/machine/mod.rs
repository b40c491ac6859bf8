//! The abstract machine that the tree, cfg and SSA languages share.
//!
//! A value is a 64-bit integer, a double or a pointer. A pointer is the address of an object, or an
//! *immediate*: a number below [`IMMEDIATE_LIMIT`], or odd, that the collector leaves alone. No
//! value points into the middle of an object, so any object may move at any call or allocation.
//!
//! | object | holds |
//! | --- | --- |
//! | record | a tag, and 8-byte fields from offset 0, the pointers first |
//! | array | a length word at offset 0, and elements from offset [`ELEMENTS`] |
//!
//! The length word belongs to the front end, which counts in whatever unit makes its bounds checks
//! cheap. An array of bytes is followed by zeros up to a multiple of 8, at least one.

mod memory;
mod names;
mod operators;
mod terms;
mod values;

pub use memory::{
    Alias, Cell, ELEMENTS, IMMEDIATE_LIMIT, MAX_FIELDS, MAX_LENGTH, Static, StaticObject,
    is_immediate,
};
pub(crate) use names::read_terminal;
pub use operators::{Comparison, Effect, FloatOp, IntOp, UnaryOp};
pub use values::{Double, Literal, Ty};
