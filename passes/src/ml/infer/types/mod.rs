//! ML types while they are being inferred: a graph in an arena, whose variables unification fills.
//!
//! Every node has a *level*: the depth of the innermost `let` or type declaration that it depends
//! on. A variable deeper than its `let` can be generalised without a search of the environment,
//! and a walk can skip any part that is shallower than what it looks for (Rémy, "Extension of ML
//! type system with a sorted equational theory on types", 1992).

mod nodes;
mod print;
mod schemes;
mod store;
mod unify;
mod variance;

pub(super) use nodes::{Arrow, Constructor, Field, Kind, Shape, Sort, Ty, TyCon, Variance};
pub(super) use print::Printer;
pub(super) use store::{Arenas, Types};
pub(super) use unify::Clash;
