//! What the ML front end does with input that no small case can hold.

use crate::sandbox::Sandbox;

#[test]
fn several_files_make_one_program() {
    let sandbox = Sandbox::new();
    sandbox
        .write("shapes.ml", "exception Flat\nlet area w h = if h = 0 then raise Flat else w * h");
    sandbox.write("main.ml", "let () = print_int (Shapes.area 6 7); ignore (Shapes.area 1 0)");
    let ran = sandbox.run("pipeline run shapes.ml main.ml").exits(2);
    assert_eq!((&*ran.stdout, &*ran.stderr), ("42", "Fatal error: exception Shapes.Flat\n"));
}

#[test]
fn long_literals_and_chains_are_ordinary() {
    let (items, lets) = ("1; ".repeat(10_000), "let x = x + 1 in\n".repeat(10_000));
    let source = format!(
        "let x = List.length [{items}] + Array.length [|{items}|]\nlet () = {lets} print_int x"
    );
    assert_eq!(Sandbox::new().write("p.ml", source).output("pipeline run p.ml"), "30000");
}

#[test]
fn past_the_limits_comes_a_refusal() {
    let chain = |step: &dyn Fn(usize) -> String| (1..40).map(step).collect::<String>();
    let doubling = chain(&|n| format!("let f{n} x = f{0} (f{0} x)\n", n - 1));
    let copying = chain(&|n| format!("let f{n} x = f{0} (Some x); f{0} [x]\n", n - 1));
    let functors = chain(&|n| {
        format!("module F{n} () = struct module A = F{0} () module B = F{0} () end\n", n - 1)
    });
    for source in [
        format!("let x = {}1{}", "(".repeat(1_000_000), ")".repeat(1_000_000)),
        format!("let x = {}", "[".repeat(1_000_000)),
        format!("let f0 x = (x, x)\n{doubling}"),
        format!("let f0 x = print_int (Hashtbl.hash x)\n{copying}let () = f39 1"),
        format!("module F0 () = struct let x = 1 end\n{functors}"),
    ] {
        let ran = Sandbox::new().write("p.ml", source).run("pipeline run p.ml").exits(1);
        assert!(ran.stderr.contains("--> p.ml:") && ran.stderr.len() < 5000, "{:.900}", ran.stderr);
    }
}

#[test]
fn endless_allocation_needs_no_more_memory_and_endless_growth_is_told() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.ml",
        "let keeps = Array.length Sys.argv > 1 and kept = ref []
         let () = for i = 1 to 3_000_000 do
           kept := Array.make 10 i :: (if keeps || i mod 1000 > 0 then !kept else []) done;
           print_int (List.length (Sys.opaque_identity !kept))",
    );
    sandbox.output("pipeline build p.ml; PIPELINE_HEAP_MIB=16 ./p");
    assert!(sandbox.run("PIPELINE_HEAP_MIB=16 ./p keep").exits(2).stderr.contains("out of memory"));
    assert!(sandbox.run("PIPELINE_GC_STATS=1 ./p").stderr.contains("minor"));
}

#[test]
fn the_benchmarks_compile_and_verify() {
    let script = r#"for source in "$CHECKOUT"/testsuite/bench/{*.ml,oat/*.oat}; do
                        name=${source%.*}; pipeline build "$source" -o program
                        cat "$name.stdin" 2> /dev/null | ./program | cmp - "$name.stdout"; echo
                    done"#;
    assert_eq!(Sandbox::new().output(script).lines().count(), 20);
}
