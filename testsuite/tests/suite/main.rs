//! Every test that is written in Rust, in one binary: linking takes longer than most of them.

mod coverage;
mod sandbox;
