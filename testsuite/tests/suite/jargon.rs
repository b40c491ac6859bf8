//! The stack machines' states, and what their checkers refuse.

use crate::sandbox::Sandbox;

fn trace(until: &str) -> String {
    let options = format!("--pipeline jargon --trace --until {until}");
    Sandbox::new().output(&format!("pipeline eval $CHECKOUT/examples/rev_pair.slang {options}"))
}

fn states(trace: &str) -> Vec<&str> {
    trace.split("state ").skip(1).collect()
}

#[test]
fn rev_pair_takes_18_instructions_19_states_and_10_heap_cells() {
    let trace = trace("jargon-load");
    let states = states(&trace);
    assert!(trace.starts_with("18 instructions\n") && trace.ends_with("\n(17, 21)\n"), "{trace}");
    let pointers = states.iter().map(|state| state.split(['=', ':']).nth(1).unwrap());
    assert_eq!(pointers.collect::<String>(), " 0 1 2 4 5 6 7 8 9 11 12 13 14 15 16 17 10 3 3");
    let deepest = "FP 0, RA 0, HI 0, HI 2, FP 0, RA 3, HI 4, HI 0, FP 4, RA 10, INT 17, INT 21";
    assert!(states[14].contains(&format!("fp = 8\n  stack = {deepest}\n")), "{}", states[14]);
    assert!(states[18].contains("fp = 0\n  stack = FP 0, RA 0, HI 7\n  heap = 10 cells"));
}

#[test]
fn rev_pair_takes_20_states_on_the_machines_with_names() {
    let (tree, linear) = (trace("stack-code"), trace("stack-flatten"));
    assert_eq!((states(&tree).len(), states(&linear).len()), (20, 20));
    assert!(linear.starts_with("20 instructions\n"));
}

#[test]
fn tail_calls_stop_deepening_the_stack() {
    let source = "let down (n : int) : int = if n = 0 then 7 else down (n - 1) end in down 520 end";
    let sandbox = Sandbox::new();
    sandbox.write("down.slang", source);
    for until in ["stack-code", "stack-flatten", "jargon-load"] {
        let run = format!("pipeline eval down.slang --pipeline jargon --until {until} --trace");
        let deepest =
            "sed 's/\\[[^]]*\\]//g' | awk -F, '/stack =/ && NF > n { n = NF } END { print n }'";
        let depth: usize = sandbox.output(&format!("{run} | {deepest}")).trim().parse().unwrap();
        assert!((1000..1010).contains(&depth), "{until}: {depth}");
    }
}

#[test]
fn the_checkers_refuse_code_that_would_derail_a_machine() {
    let function = "(push 1) (mk-closure L0 0) apply halt (label L0)";
    let sandbox = Sandbox::new();
    for (language, code, fault) in [
        ("stack-tree", "(push 1) (oper add)", "this needs 2 on the stack, which has 1"),
        ("stack-tree", "(push 1) (push 2)", "must leave one value"),
        ("stack-tree", "(lookup x)", "`x` is not bound"),
        ("stack-tree", "(push 1) (push 2) swap pop", "a `swap` needs one value on an environment"),
        ("stack-tree", "(push 1) (push 2) apply", "must follow `apply`"),
        ("stack-linear", "(push 1)", "no `halt`"),
        ("stack-linear", "(goto L1) (push 1) halt", "a label of its own function"),
        ("stack-linear", "(push true) (test L0) (push 1) (label L0) halt", "different stacks"),
        ("stack-linear", "(label L0) (label L0) (push 1) halt", "defined twice"),
        ("jargon", "(lookup (stack -2)) halt", "no such location"),
        ("jargon", &format!("{function} (lookup (heap 1)) return"), "no such location"),
        ("jargon", &format!("{function} pop (push 1) return"), "this needs 1 on the stack"),
        ("jargon-loaded", "(mk-closure 9 0) halt", "a closure needs a function"),
    ] {
        sandbox.write("bad.ir", format!("language {language} 1\n(program {code})"));
        let ran = sandbox.run("pipeline eval bad.ir --pipeline jargon").exits(1);
        assert!(ran.stderr.contains(fault), "{code}\n{}", ran.stderr);
    }
}
