//! Runs the compiler as a user would.

use std::path::Path;
use std::process::Command;

/// Whether a shell command succeeded in this crate's folder, and all that it printed.
fn shell(command: &str) -> (bool, String) {
    let folder = Path::new(env!("CARGO_BIN_EXE_lambda")).parent().unwrap();
    let output = Command::new("bash")
        .args(["-c", &format!("{command} 2>&1")])
        .env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()))
        .env("SCRATCH", env!("CARGO_TARGET_TMPDIR"))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

/// The value of `source`, unless it takes too many steps.
fn run(pipeline: &str, source: &str) -> Option<String> {
    let options = format!("--lang lam --pipeline {pipeline} --step-limit 5000");
    let (succeeded, output) = shell(&format!("printf %s '{source}' | lambda eval - {options}"));
    assert!(succeeded || output.contains("step"), "{output}");
    succeeded.then(|| output.trim_end().to_owned())
}

#[test]
fn the_test_directories_pass() {
    let (succeeded, output) = shell("lambda test tests/passes");
    assert!(succeeded, "{output}");
    for pipeline in ["default", "by-value", "by-name", "by-need", "normal-order"] {
        let (succeeded, output) =
            shell(&format!("lambda test programs --check --pipeline {pipeline}"));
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

#[test]
fn a_wrong_plugin_is_named_and_its_case_is_reduced() {
    let arguments = "--pipeline pipelines/wrong.toml programs/shadowing.lam";
    let (succeeded, output) = shell(&format!("lambda check {arguments}"));
    assert!(!succeeded && output.contains("`wrong`"), "{output}");
    let (_, output) = shell(&format!("lambda reduce {arguments} -o \"$SCRATCH\""));
    assert!(output.contains("(binary - 0 ") && output.contains("saved 2 lines"), "{output}");
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let tutorial = include_str!("../../../docs/build-your-own-compiler.md");
    for block in tutorial.split("```shell-session\n").skip(1) {
        for example in block.split("```").next().unwrap().split("$ ").skip(1) {
            let (command, expected) = example.split_once('\n').unwrap();
            assert_eq!(shell(command).1, expected, "{command}");
        }
    }
}
