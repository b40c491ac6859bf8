//! Compiles the runtime into the two objects that the compiler embeds.

use std::env;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=runtime");
    compile("runtime/lib.rs", "runtime");
    compile("runtime/start.rs", "start");
}

/// Makes `NAME.o` in cargo's output folder, with the parts of `core` that it uses inside it.
fn compile(source: &str, name: &str) {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    // Asking for the archive too is what makes rustc link `core` into the object.
    let emit = format!("--emit=obj={0}.o,link={0}.a", out.join(name).display());
    let status = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()))
        .args([source, "--crate-type=staticlib", "--edition=2024", &emit])
        .args(["--crate-name", name, "--target=x86_64-unknown-linux-gnu"])
        .args(["-Cpanic=abort", "-Clto=fat", "-Ccodegen-units=1", "-Copt-level=3"])
        .args(["-Cforce-unwind-tables=yes", "-Cstrip=debuginfo"])
        .status()
        .expect("rustc runs");
    assert!(status.success(), "the runtime does not compile");
}
