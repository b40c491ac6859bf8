//! What the checker and the interpreter refuse, and what the shrink steps achieve.

use pipeline_framework::{Language, PrintOptions, Sources, Stop, Syntax, Verdict, World};

use super::{cfg, ssa};

fn parse<L: Syntax>(body: &str) -> L {
    let text =
        format!("function $main() {{ {body} }} function $one() -> int {{ entry: return 1 }}");
    L::parse(&Sources::default().add("case.ir", &text), 0).unwrap()
}

#[track_caller]
fn assert_refused<L: Language>(body: &str, complaint: &str) {
    let fault = parse::<L>(body).check().unwrap_err();
    assert!(fault.message().contains(complaint), "{}", fault.message());
}

#[test]
fn the_checker_names_each_broken_rule() {
    let in_ssa = assert_refused::<ssa::Program>;
    let diamond = "a: if 1 < 2 then b else c  b: %x: int = copy 1 jump c  c:";
    in_ssa(&format!("{diamond} %y: int = copy %x return"), "no definition of `%x` dominates");
    in_ssa(&format!("{diamond} %y: int = phi [b: %x] return"), "one operand for each predecessor");
    in_ssa(&format!("{diamond} %y: int = phi [a: %x, b: %x] return"), "dominates this use");
    in_ssa("a: %x: int = copy 1 %x: int = copy 2 return", "defined twice");
    in_ssa("a: %x: int = add 1, 2.0 return", "expected (int, int), found (int, float)");
    in_ssa("a: %x: ptr = record 0 (1, #0) return", "pointers must come first");
    in_ssa("a: %x: ptr = copy #2000000 return", "could be taken for an address");
    in_ssa("a: %x: int = load int [#0 + 8] length return", "a length is an int at offset 0");
    in_ssa("a: store int 1, [#0] return", "needs an alias class");
    in_ssa("a: jump a", "nothing may jump to the entry");
    in_ssa("a: call $two() return", "no function called `two`");
    in_ssa("a: tail_call $one()", "result types are not the caller's");
    in_ssa("a: invoke $one() then b catch b  b: return", "start with a landing");

    let in_cfg = assert_refused::<cfg::Program>;
    in_cfg(&format!("{diamond} %y: int = copy %x return"), "may be read before it is assigned");
    in_cfg(&format!("{diamond} %y: int = phi [a: 0, b: %x] return"), "only `ssa` has phis");
}

fn run(program: &ssa::Program) -> Result<(), Stop> {
    let (mut stdin, mut stdout, mut stderr) = (&b""[..], Vec::new(), Vec::new());
    let mut world = World::new(&mut stdin, &mut stdout, &mut stderr);
    world.step_limit = 1000;
    program.eval(&mut world)
}

#[test]
fn the_interpreter_stops_where_native_code_would_go_wrong_in_silence() {
    for (steps, complaint) in [
        ("%x: int = load int [%r + 8]", "has no int at offset 8"),
        ("%x: int = load int [%r]", "has no int at offset 0"),
        ("%x: int = tag #0", "was used as an object"),
        ("%x: int = div 1, 0", "division by zero"),
        ("store ptr #1, [%r] class c %x: ptr = load ptr [%r]", "was stored to as `c`"),
        ("%s: ptr = record 0 (1) store ptr %s, [%r] class c", "needs a write barrier"),
    ] {
        let outcome = run(&parse(&format!("a: %r: ptr = record 0 (#0) {steps} return")));
        assert!(
            matches!(&outcome, Err(Stop::Stuck(why)) if why.contains(complaint)),
            "{outcome:?}"
        );
    }
}

#[test]
fn shrinking_leaves_only_the_fault() {
    let mut program: ssa::Program = parse(
        "a: %n: int = call $one() jump b
         b: %i: int = phi [a: 3, c: %j] %q: int = div %n, %i if %q >= 0 then c else d
         c: %j: int = sub %i, 1 %r: ptr = record 0 (%q) jump b
         d: return",
    );
    let fault = run(&program);
    for _ in 0..3 {
        program.clone().shrink(&mut |smaller| match run(&smaller) == fault {
            true => {
                program = smaller;
                Verdict::Keep
            }
            false => Verdict::Discard,
        });
    }
    let text = program.print(&PrintOptions::default());
    assert_eq!(text, "function $main() {\na:\n    %q: int = div 0, 0\n    return\n}\n");
}
