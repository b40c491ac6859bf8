//! One test for each case in `passes/`, and one for each way of running a case in `programs/`.

use std::path::Path;
use std::process::Command;

use datatest_stable::Result;

const PASS_CASES: &str = r"\.(ir|ml|slang|oat)$";
const PROGRAMS: &str = r"\.(ml|slang|oat)$";
/// Some programs run long to fill the heap. They still run to their end natively.
const STEP_LIMIT: &str = "--step-limit=200000";
const STRESS: &str = "--again-with=PIPELINE_GC_STRESS=1";

/// `pipeline test` does the work, so these directories behave exactly as a user's do.
fn test(case: &Path, args: &[&str]) -> Result<()> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pipeline-under-test"));
    let output = command.arg("test").arg(case).args(args).output()?;
    if !output.status.success() {
        panic!("{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
    }
    Ok(())
}

fn pass(case: &Path) -> Result<()> {
    test(case, &[])
}

fn default(case: &Path) -> Result<()> {
    test(case, &[STRESS])
}

fn o0(case: &Path) -> Result<()> {
    test(case, &["--pipeline=o0", STRESS])
}

fn check(case: &Path) -> Result<()> {
    test(case, &["--check", STEP_LIMIT])
}

fn jargon(case: &Path) -> Result<()> {
    test(case, &["--pipeline=jargon"])
}

datatest_stable::harness! {
    { test = pass, root = "passes", pattern = PASS_CASES },
    { test = default, root = "programs", pattern = PROGRAMS },
    { test = o0, root = "programs", pattern = PROGRAMS },
    { test = check, root = "programs", pattern = PROGRAMS },
    { test = jargon, root = "programs", pattern = r"\.slang$" },
}
