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

/// This crate's files, which `new-pass` copies into a plugin.
#[doc(hidden)]
pub static SOURCE: pipeline_framework::kit::CrateSource = pipeline_framework::kit::CrateSource {
    files: &[("Cargo.toml", include_str!("../Cargo.toml"))],
    folders: &[("src", include_dir::include_dir!("$CARGO_MANIFEST_DIR/src"))],
};
