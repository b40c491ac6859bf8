//! Compiles the runtime into the object that the compiler embeds.

use std::env;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=runtime");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    // Asking for the archive too is what makes rustc link `core` into the object.
    let emit = format!("--emit=obj={0}.o,link={0}.a", out.join("runtime").display());
    let status = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()))
        .args(["runtime/lib.rs", "--crate-type=staticlib", "--edition=2024", &emit])
        .args(["--crate-name=runtime", "--target=x86_64-unknown-linux-gnu"])
        .args(["-Cpanic=abort", "-Clto=fat", "-Ccodegen-units=1", "-Copt-level=3"])
        .args(["-Cforce-unwind-tables=yes", "-Cstrip=debuginfo"])
        .status()
        .expect("rustc runs");
    assert!(status.success(), "the runtime does not compile");
}
