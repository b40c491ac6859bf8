//! Every test that is written in Rust, in one binary: linking takes longer than most of them.

mod command_line;
mod compatibility;
mod continuations;
mod coverage;
mod examples;
mod explore;
mod faults;
mod jargon;
mod languages;
mod manual;
mod ml;
mod native;
mod notation;
mod pipeline_file;
mod plugins;
mod sandbox;
mod slang;
