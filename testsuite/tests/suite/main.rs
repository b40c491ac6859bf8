//! Every test that is written in Rust, in one binary: linking takes longer than most of them.

mod continuations;
mod coverage;
mod sandbox;
