//! Plans a match as a [`Decision`]: what `compile-matches` writes out and `warn-matches` reads.
//!
//! A *part* is a piece of the subject. A *row* is what a clause has still to test. The first row's
//! first test chooses the part to switch on, and each arm goes on with the rows that agree with it.
//!
//! A row that does not test that part belongs in every arm. Copying it there gives a decision tree,
//! which tests nothing twice but can grow exponentially (Maranget, *Compiling Pattern Matching to
//! Good Decision Trees*). So copies are paid for from a budget that is linear in the match. Without
//! the means, the rows are cut into runs that are tried in turn, which copies nothing (Augustsson,
//! *Compiling Pattern Matching*).

mod heads;
mod parts;
mod planner;

use pipeline_ir::core::Binder;

pub(super) use heads::Head;
pub(super) use parts::{Part, Parts, Step};
pub(super) use planner::{Plan, Purpose, plan};

/// How a match goes on.
pub(super) enum Decision {
    /// Leaves for a target, with a part for each of its variables.
    Goto(Target, Vec<(Binder, Part)>),
    /// Takes the clause if its guard holds with these variables, or else goes on.
    Guard(usize, Vec<(Binder, Part)>, Box<Decision>),
    /// Computes a view, which may have an effect, and goes on.
    View(Part, Box<Decision>),
    /// Chooses by a part. The heads are disjoint; there is a default unless they are complete.
    Switch(Part, Vec<(Head, Decision)>, Option<Box<Decision>>),
    /// Goes on with a decision that may leave for the shared one with this number.
    Share(usize, Box<Decision>),
}

/// Where a [`Decision::Goto`] leads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    /// The body of a clause.
    Clause(usize),
    /// The fallback of the match.
    Fallback,
    /// One of [`Plan::shared`].
    Shared(usize),
}
