//! The fuzzer finds nothing in the real passes, and finds each pass that is wrong on purpose.

use crate::sandbox::{Sandbox, checkout};

const FAULTY: &str = env!("CARGO_BIN_EXE_pipeline-with-faults");

fn with_fault(name: &str) -> String {
    format!(
        "--pipeline '{}'",
        checkout(&format!("testsuite/faults/pipelines/{name}.toml")).display()
    )
}

#[test]
fn generated_programs_run_clean() {
    for options in ["-n 20", "-n 20 --seed 1000 --shuffle", "-n 20 --lang slang"] {
        let output = Sandbox::new().output(&format!("pipeline fuzz {options}"));
        assert_eq!(output, "ok: 20 programs checked\n");
    }
}

#[test]
fn each_fault_is_found_and_named() {
    // The manual's table says where each is first found, which saves the search up to there.
    let page = std::fs::read_to_string(checkout("docs/fuzzing.md")).unwrap();
    for file in checkout("testsuite/faults/pipelines").read_dir().unwrap() {
        let path = file.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let row = page.lines().find(|line| line.starts_with(&format!("| `{name}`"))).expect(name);
        let seed = row.rsplit('|').nth(2).unwrap().trim().parse::<u32>().unwrap() - 1;
        let script =
            format!("'{FAULTY}' fuzz {} --seed {seed} -j 1 --reduce-for 0", with_fault(name));
        let ran = Sandbox::new().run(&script).exits(1);
        assert!(ran.stderr.contains(&format!("pass `{name}`")), "{ran:?}");
    }
}

#[test]
fn a_reduced_case_is_small_and_still_fails() {
    let (sandbox, pipeline) = (Sandbox::new(), with_fault("wrong-phi-edge"));
    sandbox.run(&format!("'{FAULTY}' fuzz {pipeline}")).exits(1);
    assert!(sandbox.output("cat found/wrong-phi-edge/*.ir").lines().count() <= 20);
    let ran = sandbox.run(&format!("'{FAULTY}' test found {pipeline}")).exits(1);
    assert!(ran.stdout.contains("does not behave as the input does"), "{ran:?}");
}

#[test]
fn a_program_too_long_for_the_interpreters_is_checked_natively() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.ml",
        "let () = let n = ref 0 in for i = 1 to 1000 do n := !n + (- i) / 4 done; print_int !n",
    );
    for limit in [100, 20_000] {
        let options = format!("--step-limit {limit} {}", with_fault("divide-by-shift"));
        let ran = sandbox.run(&format!("'{FAULTY}' check p.ml {options}")).exits(1);
        assert!(ran.stderr.contains("pass `divide-by-shift` changes"), "{ran:?}");
    }
}

#[test]
fn a_panic_names_the_pass_and_saves_its_input() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ml", "let () = print_int (read_int () * 10_000_000_000)");
    let ran =
        sandbox.run(&format!("'{FAULTY}' run p.ml {}", with_fault("narrow-constant"))).exits(1);
    assert!(ran.stderr.contains("pass `narrow-constant` panicked"), "{ran:?}");
    let saved = ran.stderr.split("saved in ").nth(1).unwrap().trim();
    assert_eq!(sandbox.output(&format!("echo 2 | pipeline run '{saved}'")), "20000000000");
}
