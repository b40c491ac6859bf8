//! A nanopass compiler framework, and an optimising compiler built with it.

mod starter;

pub use pipeline_backend_x86::x86;
pub use pipeline_framework::*;
pub use pipeline_ir as ir;

/// The built-in languages, front ends, passes and pipelines, to which a crate may add its own.
pub fn registry() -> Registry {
    let mut registry = Registry::default();
    pipeline_passes::register(&mut registry);
    pipeline_backend_x86::register(&mut registry);
    registry.pipeline("default", include_str!("../pipeline.toml"));
    registry.pipeline("o0", include_str!("../pipelines/o0.toml"));
    registry.pipeline("jargon", include_str!("../pipelines/jargon.toml"));
    registry.pass_manual(include_str!("../docs/passes.md"));
    starter::kit().register(&mut registry);
    registry
}
