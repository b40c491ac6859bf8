//! The habits of the command line.

use serde_json::Value;

use crate::sandbox::Sandbox;

fn with_fib() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.output(r#"cp "$CHECKOUT/examples/fib.slang" ."#);
    sandbox
}

#[test]
fn faults_in_input_and_in_usage_have_their_own_status() {
    let sandbox = with_fib();
    for misuse in ["walk", "run", "run -", "run fib.slang --until nowhere", "build --emit pdf"] {
        sandbox.run(&format!("pipeline {misuse}")).exits(2);
    }
    sandbox.run("pipeline run missing.ml").exits(1);
    let stderr =
        sandbox.write("bad.ml", "let x =\n 1 + true").run("pipeline run bad.ml").exits(1).stderr;
    assert!(stderr.contains("bad.ml:2:6") && !stderr.contains('\x1b'), "{stderr}");
    assert!(sandbox.run("pipeline run bad.ml --color always").stderr.contains('\x1b'));
}

#[test]
fn messages_can_be_json() {
    let script = "echo 'let x = y' | pipeline run - --lang ml --message-format json";
    let message: Value = serde_json::from_str(&Sandbox::new().run(script).exits(1).stderr).unwrap();
    assert_eq!((&message["level"], &message["column"]), (&"error".into(), &9.into()));
}

#[test]
fn a_program_gets_its_arguments_and_streams_and_gives_its_status() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ml", "let () = print_string (Sys.argv.(1) ^ read_line ()); exit 7");
    for command in ["run", "eval"] {
        let ran = sandbox.run(&format!("echo b | pipeline {command} p.ml -- '-a '")).exits(7);
        assert_eq!(ran.stdout, "-a b");
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let ran = Sandbox::new().run("pipeline langs --markdown | head -1").exits(0);
    assert_eq!((&*ran.stdout, &*ran.stderr), ("# Languages\n", ""));
}

#[test]
fn parallel_runs_do_not_collide_and_leave_nothing() {
    let script = r#"for n in 1 2 3 4; do echo "$n * 2" | pipeline run - --lang slang & done | sort
                    pipeline check fib.slang --until cps > /dev/null; ls -A; ls -A "$TMPDIR""#;
    assert_eq!(with_fib().output(script), "2\n4\n6\n8\nfib.slang\n");
}

#[test]
fn the_runner_shows_what_passes_do() {
    let sandbox = with_fib();
    for (option, shown) in [
        ("--print-after ssa", "language ssa 1"),
        ("--print-changed", "+++ after copy-prop"),
        ("--time-passes", "regalloc"),
    ] {
        let ran = sandbox.run(&format!("pipeline run fib.slang --verify {option}")).exits(0);
        assert!(ran.stdout == "6765\n" && ran.stderr.contains(shown), "{ran:?}");
    }
}

#[test]
fn every_command_has_help_with_an_example() {
    let sandbox = Sandbox::new();
    let commands =
        "run build eval check passes langs test fuzz reduce explore compare new-pass completions";
    for command in commands.split(' ') {
        assert!(sandbox.output(&format!("pipeline {command} --help")).contains("Example"));
    }
    let script = "source <(pipeline completions bash); complete -p pipeline";
    assert!(sandbox.output(script).contains("_pipeline"));
}

#[test]
fn compare_shows_that_optimisation_helps() {
    let script = "pipeline compare fib.slang --pipeline default --against o0 --json --runs 1";
    let report: Value = serde_json::from_str(&with_fib().output(script)).unwrap();
    let operations = |side: &str| report["programs"][0][side]["operations"].as_u64().unwrap();
    assert!(operations("pipeline") < operations("against"));
}

#[test]
fn files_are_read_as_people_save_them() {
    let script = r#"
        printf '(* caf\xc3\xa9 *)\nlet () =\n  print_int 42' > 'my first-try.ml'
        printf 'version = 1\nextends = "o0"\n' > p.toml
        pipeline build 'my first-try.ml' --until ssa -o p.ir
        for save in cat 'sed s/$/\r/' 'sed 1s/^/\xef\xbb\xbf/' 'iconv -f utf-8 -t utf-16' 'iconv -f utf-8 -t latin1'; do
            $save < 'my first-try.ml' > 'a b-c.ML'; $save < p.toml > q.toml; $save < p.ir > q.ir
            pipeline run 'a b-c.ML' --pipeline q.toml; pipeline eval q.ir
        done"#;
    assert_eq!(Sandbox::new().output(script), "42".repeat(10));
}
