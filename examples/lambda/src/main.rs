//! A compiler for the untyped lambda calculus with integers. The framework supplies its whole
//! command line; `docs/build-your-own-compiler.md` walks through it.

mod languages;
mod parse;
mod passes;

use std::process::ExitCode;

use pipeline_framework::Registry;

fn main() -> ExitCode {
    let mut registry = Registry::default();
    passes::register(&mut registry);
    registry
        .front_end("lam", parse::parse)
        .pipeline("default", include_str!("../pipeline.toml"))
        .pipeline("by-value", include_str!("../pipelines/by-value.toml"))
        .pipeline("by-name", include_str!("../pipelines/by-name.toml"))
        .pipeline("by-need", include_str!("../pipelines/by-need.toml"))
        .pipeline("normal-order", include_str!("../pipelines/normal-order.toml"));
    pipeline_framework::main(registry)
}
