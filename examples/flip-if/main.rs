//! `flip-if` as a plugin, which `pipeline.toml` beside this file runs.

mod pass;

fn main() -> std::process::ExitCode {
    pipeline::serve(pass::FlipIf)
}
