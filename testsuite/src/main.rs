//! The `pipeline` command, for the tests to run.

fn main() -> std::process::ExitCode {
    pipeline::main(pipeline::registry())
}
