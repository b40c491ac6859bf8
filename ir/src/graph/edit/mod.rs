//! Edits that keep a function well formed.

mod blocks;
mod restore_ssa;
mod values;

pub use values::Replacements;
