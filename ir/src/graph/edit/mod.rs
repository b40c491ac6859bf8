//! Edits that keep a function well formed.

mod blocks;
mod copy;
mod inline;
mod parallel;
mod restore_ssa;
mod unused;
mod values;

pub use parallel::rewrite_functions;
pub use values::Replacements;
