//! ML types while they are being inferred: a graph in an arena, whose variables unification fills.
//!
//! Every node has a *level*: the depth of the innermost `let` or type declaration that it depends
//! on. A variable deeper than its `let` can be generalised without a search of the environment,
//! and a walk can skip any part that is shallower than what it looks for (Rémy, "Extension of ML
//! type system with a sorted equational theory on types", 1992).

mod graph;
mod print;
mod schemes;
mod tycon;
mod unify;
mod variance;

pub(super) use graph::{Arenas, Arrow, Shape, Ty, Types};
pub(super) use print::Printer;
pub(super) use tycon::{Constructor, Field, Kind, Sort, TyCon, Variance};
pub(super) use unify::Clash;
