//! Oat, a small imperative language, from its source to its checked form.
//!
//! Integers have 64 bits and wrap. Operands run left to right, and a call's arguments right to
//! left. A bad index, a null or a negative size ends the program with a message and status 1.

mod check;
mod eval;
mod languages;
mod members;
mod operators;
mod types;
mod typing;

pub use languages::{scoped, surface, typed, without_for};
pub use operators::{Binary, Builtin, Unary};
pub use types::{Text, Type};
pub use typing::Typing;
