//! Analyses of any control-flow graph: a [`graph::Function`](crate::graph::Function), or a back
//! end's own, once it implements [`Graph`].
//!
//! Each analysis is a snapshot. Build it again after changing the graph's edges.

mod control_flow;
mod dataflow;
mod dominators;
mod liveness;
mod loops;
mod post_dominators;
mod table;
#[cfg(test)]
mod tests;

pub use control_flow::{ControlFlow, Graph};
pub use dataflow::{Dataflow, Direction, Solution, solve};
pub use dominators::{Dominators, Visit};
pub use liveness::{Access, Liveness, Variables};
pub use loops::{Loop, LoopData, Loops};
pub use post_dominators::PostDominators;
pub use table::{Id, Lists, Table};
