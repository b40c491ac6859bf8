//! The same pass built into a compiler of its own, which has the whole command line.

mod pass;

const PIPELINE: &str = r#"
version = 1
extends = "default"
insert = [{ pass = "flip-if", after = "desugar" }]
"#;

fn main() -> std::process::ExitCode {
    let mut registry = pipeline::registry();
    registry.rewrite(pass::FlipIf).pipeline("flipping", PIPELINE);
    pipeline::main(registry)
}
