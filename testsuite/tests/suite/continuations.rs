//! The pipeline that keeps the stack on the heap.

use crate::sandbox::Sandbox;

const DEEP: &str = r#"PIPELINE_STACK_MIB=1 pipeline run "$CHECKOUT/examples/deep.slang""#;
const ON_THE_HEAP: &str = r#"--pipeline "$CHECKOUT/examples/heap-continuations.toml""#;

#[test]
fn deep_recursion_takes_no_stack() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.output(&format!("{DEEP} {ON_THE_HEAP}")), "50000005000000\n");
    assert!(sandbox.run(DEEP).exits(2).stderr.contains("stack overflow"));
}

#[test]
fn fib_becomes_the_fibonacci_machine() {
    let until = "--until heap-continuations";
    let script = format!(r#"pipeline run "$CHECKOUT/examples/fib.slang" {ON_THE_HEAP} {until}"#);
    let machine = Sandbox::new().output(&script);
    assert_eq!(machine.matches("(construct stop.").count(), 1, "{machine}");
    assert_eq!(machine.matches("(construct fib.").count(), 2, "{machine}");
    assert_eq!(machine.matches("(call ").count(), machine.matches("return raise)").count());
}

#[test]
fn exceptions_unwind_the_frames() {
    let program = "let rec dive n = if n = 0 then raise Exit else 1 + dive (n - 1)
                   let () = print_int (try dive 1_000_000 with Exit -> 7)";
    let script = format!("PIPELINE_STACK_MIB=1 pipeline run dive.ml {ON_THE_HEAP}");
    assert_eq!(Sandbox::new().write("dive.ml", program).output(&script), "7");
}
