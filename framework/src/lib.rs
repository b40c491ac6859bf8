//! A nanopass compiler framework. It knows no particular language.
//!
//! Declare intermediate languages with `language!`, write passes between them as [`Pass`] or
//! [`Rewrite`] implementations, and put them in a [`Registry`].

mod context;
mod diagnostic;
mod graph;
mod language;
mod name;
mod pass;
mod registry;
mod source;
mod span;
pub mod syntax;
mod world;

pub use context::Context;
pub use diagnostic::{Diagnostic, Result};
pub use graph::{EdgeKind, Graph, GraphEdge, GraphNode};
pub use language::{Language, PrintOptions, Syntax, Verdict};
pub use name::{Name, Symbol};
pub use pass::{Pass, PassOption, Rewrite};
pub use registry::Registry;
pub use source::{Location, SourceFile, Sources};
pub use span::Span;
pub use syntax::{Term, TermKind, Terminal};
pub use world::{Stop, World};

/// A hash map with a fast, unseeded hash. Iterate over an [`OrderedMap`] instead when order shows.
pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
/// A hash set with a fast, unseeded hash. Iterate over an [`OrderedSet`] instead when order shows.
pub type Set<T> = rustc_hash::FxHashSet<T>;
/// A map that iterates in order of insertion.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that iterates in order of insertion.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;
