//! A nanopass compiler framework. It knows no particular language.
//!
//! Declare intermediate languages with `language!`, write passes between them as [`Pass`] or
//! [`Rewrite`] implementations, and put them in a [`Registry`]. [`main`] makes a compiler of that,
//! with its whole command line; [`serve`] makes a plugin of one pass.

mod cli;
mod context;
mod diagnostic;
mod encoding;
mod files;
mod graph;
mod input;
mod ir_file;
#[doc(hidden)]
pub mod kit;
mod language;
mod name;
mod options;
mod pass;
mod pipeline;
mod plugin;
mod process;
mod program;
mod registry;
mod report;
mod runner;
mod source;
mod span;
mod stack;
pub mod syntax;
mod target;
mod tools;
mod world;

pub use cli::main;
pub use context::Context;
pub use diagnostic::{Diagnostic, Result};
pub use graph::{EdgeKind, Graph, GraphEdge, GraphNode};
pub use language::{Language, PrintOptions, Syntax, Verdict};
pub use name::{Name, Symbol};
pub use options::PassOption;
pub use pass::{Pass, Rewrite};
pub use plugin::{Servable, serve};
pub use registry::{Parser, Registry};
pub use source::{Location, SourceFile, Sources};
pub use span::Span;
pub use stack::with_deep_stack;
pub use syntax::{Term, TermKind, Terminal};
pub use target::{Emit, EmitOptions, Target};
pub use tools::fuzz::Generator;
pub use world::{Stop, World};

/// A hash map with a fast, unseeded hash. Iterate over an [`OrderedMap`] instead when order shows.
pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
/// A hash set with a fast, unseeded hash. Iterate over an [`OrderedSet`] instead when order shows.
pub type Set<T> = rustc_hash::FxHashSet<T>;
/// A map that iterates in order of insertion.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that iterates in order of insertion.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
