//! The chain of intermediate languages, each with its checker and interpreter.

// pub mod core;
pub mod graph;
pub mod machine;
// pub mod tree;
