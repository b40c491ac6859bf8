//! The CPS family: every step is named, and every transfer of control goes to a continuation.
//!
//! Continuations are second class: they are labels with parameters, and never values. Besides its
//! own, each function has two that its caller supplies, `return` and `raise`. A call names the two
//! that the callee is to have, so a tail call is one that passes on both, and a `try` is no more
//! than a different choice of `raise`.
//!
//! ```text
//! (function half [(n int)] [int]
//!   (continuation entry [] [(let (odd bool) ...)] (if odd refuse halve))
//!   (continuation refuse [] [] (jump raise not_even))
//!   (continuation halve [] [] (call divide [n 2] return raise)))
//! ```
//!
//! A function's continuations stand side by side, in any order, so a long function is a long list
//! and never a deep tree. Scope follows control instead of nesting: a variable can be used wherever
//! every path from the first continuation has passed its binder.
//!
//! Types, primitives and datatypes are those of the [`core`](crate::core) family, without type
//! parameters. No name is bound twice in a program. A run calls the function `main`, which has no
//! parameters or results and no other caller; an exception that leaves it gives status 2.

mod check;
mod eval;
mod flow;
mod languages;
mod terminals;
mod typing;
mod walks;

use pipeline_framework::{Language, Result, Stop, World, syntax};

pub use flow::Flow;
pub use languages::{first_order, higher_order};
pub use terminals::{Atom, Target, Text, main_name};
pub use typing::{Types, apply_result, is_empty_type, never_returns};

impl Language for higher_order::Program {
    fn check(&self) -> Result<()> {
        check::check(self, check::Order::Higher)
    }

    fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
        eval::run(self.clone(), world)
    }
}

impl Language for first_order::Program {
    fn check(&self) -> Result<()> {
        check::check(&syntax::convert(self)?, check::Order::First)
    }

    fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
        let program = syntax::convert(self).map_err(|error| Stop::Stuck(error.message().into()))?;
        eval::run(program, world)
    }
}
