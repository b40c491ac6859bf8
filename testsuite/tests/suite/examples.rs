//! The example plugins pass their own tests, and keep a real program working.

use std::path::Path;

use crate::sandbox::Sandbox;

/// One of the root package's examples, which `cargo test --workspace` builds.
fn built(example: &str) -> String {
    let compiler = Path::new(env!("CARGO_BIN_EXE_pipeline-under-test"));
    let path = compiler.with_file_name("examples").join(example);
    assert!(path.exists(), "run `cargo build --examples` first");
    path.display().to_string()
}

#[test]
fn the_rust_plugins_work() {
    for name in ["flip-if", "known-equal"] {
        // Its pipeline file asks cargo for the plugin, which would build it all over again.
        let script = format!(
            r#"cp -r "$CHECKOUT/examples" .; cd examples/{name}
               sed -i 's|^command.*|command = ["{}"]|' pipeline.toml
               pipeline test tests; pipeline run
               echo 'format = "text"' | sed -i '/^language/r /dev/stdin' pipeline.toml
               pipeline test tests"#,
            built(name)
        );
        assert_eq!(Sandbox::new().output(&script), "3 passed, 0 failed\n1783 passed, 0 failed\n");
    }
}

#[test]
fn the_same_pass_can_be_built_into_a_compiler() {
    let script = format!(
        r#"'{}' test "$CHECKOUT/examples/flip-if/tests" --pipeline flipping"#,
        built("flipping-compiler")
    );
    assert_eq!(Sandbox::new().output(&script), "3 passed, 0 failed\n");
}

#[test]
fn the_python_plugin_counts_calls() {
    let script = r#"cp -r "$CHECKOUT/examples" .; cd examples/count-calls
                    cmp pipeline_plugin.py "$CHECKOUT/framework/src/plugin/pipeline_plugin.py"
                    pipeline test tests; pipeline run"#;
    let ran = Sandbox::new().run(script).exits(0);
    assert_eq!(ran.stdout, "1 passed, 0 failed\n6765\n");
    assert!(ran.stderr.contains("21891 fib\n"), "{}", ran.stderr);
}
