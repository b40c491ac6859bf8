//! What can be learnt about functions and programs without changing them.

mod bounds;
mod call_graph;
mod constants;
mod def_use;
mod effects;
mod nest;
mod range;
mod shape;
mod variables;

pub use bounds::Bounds;
pub use call_graph::CallGraph;
pub use constants::Constants;
pub use def_use::{Definitions, Site, Uses};
pub(super) use effects::returning_functions;
pub use effects::{Effects, Summary};
pub use nest::{Counter, Limit, Nest};
pub use range::Range;
pub use shape::{ControlFlow, Dominators, Liveness, Loop, Loops, PostDominators};
pub(super) use variables::{assignments, find_variables};
