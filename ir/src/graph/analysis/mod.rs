//! What can be learnt about functions and programs without changing them.

mod call_graph;
mod def_use;
mod effects;
mod shape;

pub use call_graph::CallGraph;
pub use def_use::{Definitions, Site, Uses};
pub use effects::{Effects, Summary};
pub use shape::{ControlFlow, Dominators, Liveness, Loop, Loops, PostDominators};
