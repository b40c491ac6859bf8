//! The `pipeline` command.

use std::process::ExitCode;

/// Passes make and free many small nodes, which this does faster than the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    pipeline::main(pipeline::registry())
}
