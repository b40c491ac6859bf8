//! The chain of intermediate languages, each with its checker and interpreter.

pub mod core;
pub mod cps;
pub mod flow;
pub mod graph;
mod host;
pub mod jargon;
pub mod machine;
pub mod ml;
pub mod oat;
pub mod slang;
pub mod tree;
