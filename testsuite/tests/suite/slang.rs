//! What Slang's front end does with input that no small case can hold.

use crate::sandbox::Sandbox;

#[test]
fn ten_thousand_lets_are_ordinary() {
    let lets = "let x : int = x + 1 in\n".repeat(10_000);
    let sandbox = Sandbox::new();
    sandbox.write("long.slang", format!("let x : int = 0 in {lets} x"));
    assert_eq!(sandbox.output("pipeline eval long.slang --until slang-to-core"), "10000\n");
    assert_eq!(sandbox.output("pipeline run long.slang --pipeline jargon"), "10000\n");
}

#[test]
fn endless_nesting_is_refused() {
    let sandbox = Sandbox::new();
    for source in [
        "~".repeat(100_000) + "true",
        "1 + ".repeat(100_000) + "1",
        format!("inl int {} 1", "ref ".repeat(100_000)),
    ] {
        let ran = sandbox.write("deep.slang", source).run("pipeline run deep.slang").exits(1);
        assert!(ran.stderr.starts_with("error: this nests more than 25000 deep\n"));
    }
}

#[test]
fn a_syntax_error_says_what_could_come_next() {
    let sandbox = Sandbox::new();
    for (source, wanted) in [
        ("", "expected an expression"),
        ("( )", "expected an expression"),
        ("ref -1", "expected a literal, a name or `(`"),
        ("let x : = 1 in x end", "expected a type"),
        ("let and : int = 1 in 2 end", "expected a name"),
        ("begin 1; end", "expected an expression"),
        ("1 + if true then 1 else 2", "read in the open dialect"),
    ] {
        let ran = sandbox.write("bad.slang", source).run("pipeline run bad.slang").exits(1);
        assert!(ran.stderr.contains(wanted), "{source}\n{}", ran.stderr);
    }
}
