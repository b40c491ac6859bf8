//! The core family: a typed, direct-style lambda calculus, from sugared down to closure-converted.
//!
//! These rules hold in every member.
//!
//! - Operands run left to right. A front end that wants another order names them first.
//! - No name is bound twice in a program, and no two constructors share a name.
//! - Function types are curried, whatever the number of parameters that a lambda takes. An
//!   application evaluates all its operands, then passes as many arguments as the callee takes:
//!   too few give a partial application, and the rest go to its result.
//! - A call in tail position takes no stack. The body of a `try` is not a tail position.
//! - No primitive raises. Front ends write bounds and division checks out.
//! - An expression of type `never` has no value, and fits wherever any type is expected.
//! - Only data, arrays and bytes have an identity; tuples and closures may be copied freely.

mod check;
mod datatypes;
mod eval;
mod expressions;
mod languages;
mod members;
mod notation;
pub(crate) mod operations;
mod primitive;
mod terminals;
mod types;
mod typing;
mod union;
pub(crate) mod value;

pub use datatypes::{Datatypes, Variant};
pub use languages::{closed, derived, functional, mono, named, poly, sugared, switched};
pub use primitive::{Prim, Structural};
pub use terminals::{Binder, Constant, Foreign};
pub use types::{Type, TypeKind};
pub use typing::Typing;
