//! The stack machines for Slang, from code that is a tree down to an array that Jargon runs.
//!
//! These rules hold in every member.
//!
//! - An operation replaces its operands on the stack by its result.
//! - A call pushes the argument, then the closure, and then applies.
//! - The program leaves one value, which the machine prints.

mod check;
mod eval;
mod languages;
mod members;
mod operation;
mod places;
mod union;

pub use languages::{framed, linear, loaded, nested};
pub use operation::{Binary, Operation, Unary};
pub use places::{Label, Location};
