//! What was stored or written against a release still works. See `frozen/README.md`.

use crate::sandbox::Sandbox;

fn in_frozen(script: &str) -> String {
    Sandbox::new().output(&format!(r#"cp -r "$CHECKOUT/testsuite/frozen/v1" .; cd v1; {script}"#))
}

#[test]
fn stored_ir_runs_in_every_language() {
    let script = "for file in ir/*.ir; do pipeline run $file --pipeline default; done
                  for file in ir/jargon/*.ir; do pipeline run $file --pipeline jargon; done";
    let output = in_frozen(script);
    assert_eq!(output, "42\n".repeat(in_frozen("find ir -name '*.ir'").lines().count()));
}

#[test]
fn stored_pipelines_plugins_and_tests_work() {
    let compiler = std::path::Path::new(env!("CARGO_BIN_EXE_pipeline-under-test"));
    let plugins = compiler.parent().unwrap().display();
    let output = in_frozen(&format!("PATH='{plugins}':$PATH; pipeline run; pipeline test tests"));
    assert_eq!(output, "42\n5 passed, 0 failed\n");
}
