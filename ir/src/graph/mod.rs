//! Control-flow graphs of three-address instructions, on the [`machine`](crate::machine).
//!
//! The languages `cfg` and `ssa` share these structures. In `cfg` a value may be assigned many
//! times and there are no phis; in `ssa` each has one definition, which dominates its uses.

mod analysis;
mod block;
mod check;
mod edit;
mod eval;
mod function;
mod instruction;
mod languages;
mod notation;
mod operands;
mod shrink;
#[cfg(test)]
mod tests;

pub use analysis::{
    Bounds, CallGraph, Constants, ControlFlow, Counter, Definitions, Dominators, Effects, Limit,
    Liveness, Loop, Loops, Nest, PostDominators, Range, Site, Summary, Uses,
};
pub use block::{Block, BlockData, Phi, Terminator};
pub(crate) use check::check;
pub use edit::{Replacements, rewrite_functions};
pub(crate) use eval::eval;
pub use function::{Function, Program};
pub use instruction::{Address, Inst, Op, Operand, Test, Value, ValueData};

/// Control-flow graphs over variables that may be assigned many times.
pub mod cfg {
    /// The marker of the `cfg` language.
    #[derive(Clone, Copy, Debug, Default)]
    pub struct Cfg;
    /// A program in the `cfg` language.
    pub type Program = super::Program<Cfg>;
}

/// Control-flow graphs in static single assignment form.
pub mod ssa {
    /// The marker of the `ssa` language.
    #[derive(Clone, Copy, Debug, Default)]
    pub struct Ssa;
    /// A program in the `ssa` language.
    pub type Program = super::Program<Ssa>;
}
