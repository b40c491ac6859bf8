//! The Slang family: a small, explicitly typed language whose programs are one expression.
//!
//! These rules hold in every member.
//!
//! - Operands run left to right, except that an application runs its argument first.
//! - `and` and `or` run both operands.
//! - Integers have 63 bits and wrap.
//! - Dividing by zero, or reading anything but an integer, ends the program with status 255.

mod eval;
mod languages;
mod members;
pub(crate) mod scope;
mod terminals;
mod types;
mod typing;
mod union;
pub(crate) mod value;

pub use languages::{branching, printing, surface, typed};
pub use members::annotate;
pub use terminals::{Constant, Operator, Side};
pub use types::Type;
