//! Edits that keep a function well formed.

mod blocks;
mod parallel;
mod restore_ssa;
mod values;

pub use parallel::rewrite_functions;
pub use values::Replacements;
