//! Objects, assembly and executables, as linkers, debuggers and C code meet them.

use crate::sandbox::Sandbox;

const SUM: &str = "\
let rec ( +! ) n total =
  if n = 0 then total
  else (n - 1) +! (total + n) * 3 mod 1000
let () = Printf.printf \"%d\\n\" (int_of_string (Sys.opaque_identity \"10\") +! 0)
";

/// More integers and more doubles than C takes in registers.
const WIDE_C: &str = "\
double wide(long a, long b, long c, long d, long e, long f, long g, const char *text, double p,
            double q, double r, double s, double t, double u, double v, double w, double x) {
    return a + b + c + d + e + f + 100 * g + 1000 * (text[1] - '0') + p + q + r + s + t + u + v + w
        + x / 4 + ((long) __builtin_frame_address(0) % 16);
}
";

const WIDE_ML: &str = "\
external wide : (int [@untagged]) -> (int [@untagged]) -> (int [@untagged]) -> (int [@untagged]) ->
  (int [@untagged]) -> (int [@untagged]) -> (int [@untagged]) -> string ->
  (float [@unboxed]) -> (float [@unboxed]) -> (float [@unboxed]) -> (float [@unboxed]) ->
  (float [@unboxed]) -> (float [@unboxed]) -> (float [@unboxed]) -> (float [@unboxed]) ->
  (float [@unboxed]) -> (float [@unboxed]) = \"unused\" \"wide\" [@@noalloc]
let () = print_float (wide 1 1 1 1 1 1 7 \"x9\" 1. 1. 1. 1. 1. 1. 1. 1. 1.)
";

fn with_sum() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("sum.ml", SUM);
    sandbox
}

#[test]
fn c_gets_arguments_beyond_its_registers_from_objects_and_libraries() {
    let sandbox = Sandbox::new();
    sandbox.write("wide.c", WIDE_C).write("wide.ml", WIDE_ML);
    sandbox
        .output("cc -c wide.c -o ./-wide.o; mkdir 'my libs'; ar rc 'my libs/libwide.a' ./-wide.o");
    for options in ["--link=-wide.o", "-L 'my libs' -l wide"] {
        assert_eq!(
            sandbox.output(&format!("pipeline build wide.ml {options} -o wide; ./wide")),
            "9714.25"
        );
    }
}

#[test]
fn a_failed_link_says_why_and_keeps_the_old_output() {
    let sandbox = Sandbox::new();
    sandbox.write("wide.ml", WIDE_ML).write("out", "old");
    for (options, reason) in [
        ("", "undefined reference to `wide'"),
        ("--linker no-such-linker", "cannot find the linker `no-such-linker`"),
        ("--linker false", "the linker `false` failed"),
        ("--link missing.o", "cannot link `missing.o`"),
    ] {
        let ran =
            sandbox.run(&format!("LC_ALL=C pipeline build wide.ml -o out {options}")).exits(1);
        assert!(ran.stderr.contains(reason), "{}", ran.stderr);
        assert_eq!(sandbox.output("cat out"), "old");
    }
}

#[test]
fn the_assembly_is_the_same_code_as_the_object() {
    let script = "
        disassemble() { objdump -d --no-show-raw-insn $1 | cut -sf2 | cut -d' ' -f1 | grep -Ev 'nop|int3|data16|cs|xchg'; }
        pipeline build $CHECKOUT/testsuite/bench/nbody.ml --emit asm -g -o text.s
        pipeline build $CHECKOUT/testsuite/bench/nbody.ml --emit obj -o direct.o
        as --fatal-warnings text.s -o text.o
        diff <(disassemble text.o) <(disassemble direct.o)
        disassemble direct.o";
    assert!(Sandbox::new().output(script).contains("sqrtsd"));
}

#[test]
fn executables_are_position_independent_and_well_formed() {
    let ran = with_sum().run(
        "pipeline build sum.ml -g --emit obj -o sum.o; pipeline build sum.ml -g -o sum
         readelf -a -w sum.o sum >/dev/null; readelf -lW sum",
    );
    let ran = ran.exits(0);
    assert_eq!(ran.stderr, "");
    assert!(ran.stdout.contains("DYN"), "{}", ran.stdout);
    assert!(ran.stdout.lines().any(|line| line.contains("GNU_STACK") && line.contains(" RW ")));
}

#[test]
fn every_function_has_a_symbol_and_can_be_unwound() {
    let sandbox = with_sum();
    sandbox.output("pipeline build sum.ml --pipeline o0 --emit obj -o sum.o");
    assert!(sandbox.output("nm sum.o").contains("_$2b$21."));
    assert_eq!(
        sandbox.output("readelf -sW sum.o | grep FUNC | grep -vc UND"),
        sandbox.output("readelf --debug-dump=frames sum.o | grep -c FDE")
    );
}

#[test]
fn line_tables_lead_from_addresses_to_source_and_change_no_code() {
    let sandbox = with_sum();
    let script = "
        pipeline build sum.ml --pipeline o0 --emit obj -o plain.o
        pipeline build sum.ml --pipeline o0 --emit obj -g -o sum.o
        diff <(readelf -x .text plain.o) <(readelf -x .text sum.o)
        objdump -d sum.o | sed -n '/<_$2b$21.*>:/,/^$/p' | grep idiv | cut -d: -f1 | addr2line -se sum.o";
    assert_eq!(sandbox.output(script), "sum.ml:3\n");
}

#[test]
fn gdb_stops_at_a_line_and_shows_the_callers() {
    let sandbox = with_sum();
    sandbox.output("pipeline build sum.ml --pipeline o0 -g -o sum");
    if sandbox.has("gdb") {
        let shown = sandbox.output("gdb -nx -batch -ex 'break sum.ml:3' -ex run -ex bt ./sum");
        assert!(shown.contains("+! () at sum.ml:3") && shown.contains("at sum.ml:4"), "{shown}");
    }
}

#[test]
fn each_installed_linker_links() {
    let sandbox = with_sum();
    let expected = sandbox.output("pipeline eval sum.ml");
    for linker in ["bfd", "gold", "lld", "mold"] {
        if sandbox.has(&format!("ld.{linker}")) {
            let ran =
                sandbox.run(&format!("pipeline build sum.ml -g --linker {linker} -o sum; ./sum"));
            assert_eq!((ran.stdout, ran.stderr), (expected.clone(), String::new()), "{linker}");
        }
    }
}

#[test]
fn the_object_is_the_same_for_any_number_of_threads() {
    let script = "
        for threads in 1 3; do
            RAYON_NUM_THREADS=$threads pipeline build $CHECKOUT/testsuite/bench/words.ml \
                --pipeline o0 --emit obj -o $threads.o
        done
        cmp 1.o 3.o";
    Sandbox::new().run(script).exits(0);
}
