//! Runs the compiler as a user would.

use std::io::Write;
use std::process::{Command, Stdio};

/// Whether the command succeeded, and all that it printed.
fn lambda(command: &str, stdin: &str) -> (bool, String) {
    let mut child = Command::new(env!("CARGO_BIN_EXE_lambda"));
    child.args(command.split(' ')).current_dir(env!("CARGO_MANIFEST_DIR"));
    child.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = child.spawn().unwrap();
    child.stdin.take().unwrap().write_all(stdin.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn run(pipeline: &str, source: &str) -> Option<String> {
    let command = format!("eval - --lang lam --pipeline {pipeline} --step-limit 5000");
    let (succeeded, output) = lambda(&command, source);
    succeeded.then(|| output.trim_end().to_owned())
}

#[test]
fn the_test_directories_pass() {
    let (succeeded, output) = lambda("test tests/passes", "");
    assert!(succeeded, "{output}");
    for pipeline in ["default", "by-value", "by-name", "by-need", "normal-order"] {
        let (succeeded, output) =
            lambda(&format!("test programs --check --pipeline {pipeline}"), "");
        assert!(succeeded, "{pipeline}: {output}");
    }
}

#[test]
fn only_call_by_value_runs_an_unused_argument() {
    let source = r"(\x. 1) ((\x. x x) (\x. x x))";
    assert_eq!(run("by-value", source), None);
    for pipeline in ["default", "by-name", "by-need", "normal-order"] {
        assert_eq!(run(pipeline, source).as_deref(), Some("1"), "{pipeline}");
    }
}

#[test]
fn only_call_by_name_repeats_work() {
    let source = format!(r"let double = \x. x + x in {}1{}", "double (".repeat(16), ")".repeat(16));
    assert_eq!(run("by-name", &source), None);
    for pipeline in ["default", "by-value", "by-need"] {
        assert_eq!(run(pipeline, &source).as_deref(), Some("65536"), "{pipeline}");
    }
}

#[test]
fn only_normal_order_reduces_under_a_lambda() {
    let source = r"\y. (\x y. x y) y (1 + 2)";
    assert_eq!(run("by-name", source).as_deref(), Some("<function>"));
    assert_eq!(run("normal-order", source).as_deref(), Some("(lambda y.1 (apply y.1 3))"));
}
