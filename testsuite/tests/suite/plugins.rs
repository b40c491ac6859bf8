//! Plugins that work, plugins that do not, and `new-pass`.

use crate::sandbox::Sandbox;

fn with_plugin(declaration: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let file = format!(
        "version = 1\nextends = 'o0'\ninput = 'p.ml'\n\
         insert = [{{ pass = 'mine', after = 'ssa' }}]\n\
         [plugin.mine]\nlanguage = 'ssa'\n{declaration}"
    );
    sandbox.write("pipeline.toml", file).write("p.ml", "let () = print_int (read_int () + 1)");
    sandbox
}

#[test]
fn a_failing_plugin_is_named() {
    for (declaration, reason) in [
        ("command = ['no-such-plugin']", "cannot run `no-such-plugin`"),
        ("command = ['sh', '-c', 'echo oh dear >&2; exit 3']", "oh dear"),
        ("command = ['sh', '-c', 'kill -SEGV $$']", "SIGSEGV"),
        ("command = ['sleep', '100']\ntimeout = 0.1", "timed out"),
        ("command = ['true']", "printed nothing"),
        ("command = ['echo', 'garbage']", "cannot be read"),
        ("command = ['echo', 'garbage']\nformat = 'text'", "cannot be read"),
        ("command = ['echo', '{\"version\": 2}']", "protocol version is 2"),
        ("command = ['sed', 's/: int = add/: ptr = add/']\nformat = 'text'", "ill-formed"),
    ] {
        let sandbox = with_plugin(declaration);
        let ran = sandbox.write("out", "old").run("pipeline build -o out").exits(1);
        assert!(ran.stderr.contains("plugin `mine`") && ran.stderr.contains(reason), "{ran:?}");
        assert_eq!(sandbox.output("cat out"), "old");
    }
}

#[test]
fn a_plugin_gets_its_options_and_no_shell() {
    let sandbox = with_plugin(
        "command = ['sh', '-c', 'echo \"$PIPELINE_OPTIONS $0\" >&2; cat', '$HOME; *']\n\
         options = { limit = 8 }",
    );
    let ran = sandbox.run("echo 41 | pipeline run").exits(0);
    assert_eq!((&*ran.stdout, &*ran.stderr), ("42", "{\"limit\":8} $HOME; *\n"));
}

#[test]
fn every_language_crosses_unharmed_in_both_formats() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.ml",
        r#"let show x = print_string (Int64.to_string (Int64.bits_of_float (Sys.opaque_identity x)))
           let () = show nan; show (-0.); show 5e-324; print_int min_int; print_string "\255\000\"""#,
    );
    sandbox.output(r#"cp "$CHECKOUT"/src/starter/samples/sample.{oat,slang} ."#);
    let through_python = "['python3', '-S', '-c', \
        'import json, sys; json.dump(json.load(sys.stdin), sys.stdout)']";
    let listing = sandbox.output("pipeline passes --pipeline o0");
    let entrances = listing.lines().filter_map(|line| {
        let [pass, from, _, to] = line.split_whitespace().take(4).collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        (from != to).then_some((pass, from))
    });
    let mut file = String::from("version = 1\nextends = 'o0'\n");
    for (pass, language) in entrances {
        for (format, command) in [("json", through_python), ("text", "['cat']")] {
            file += &format!(
                "[plugin.{format}-{pass}]\ncommand = {command}\nlanguage = '{language}'\n\
                 format = '{format}'\n[[insert]]\npass = '{format}-{pass}'\nbefore = '{pass}'\n"
            );
        }
    }
    // The line tables show that the spans survive.
    sandbox.write("all.toml", file).output(
        "for program in p.ml sample.oat sample.slang; do
             for through in o0 all.toml; do
                 pipeline build $program --pipeline $through -g -o program
                 { ./program || echo $?; readelf -wL program | awk '{ print $1, $2 }' | sort -u; } > $through.seen
             done
             cmp o0.seen all.toml.seen
         done",
    );
}

#[test]
fn a_new_python_pass_works_at_once() {
    for language in ["ssa", "typed", "first-order", "oat", "jargon", "x86"] {
        let script = format!(
            "pipeline new-pass mine --on {language} --python > /dev/null
             cd mine; pipeline test tests; pipeline check"
        );
        assert!(Sandbox::new().output(&script).contains(" passed, 0 failed\nok: "));
    }
}

#[test]
fn a_new_pass_replaces_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("mine/notes", "old").run("pipeline new-pass mine").exits(1);
    sandbox.run("pipeline new-pass ../mine").exits(2);
    assert_eq!(sandbox.output("ls -A . mine"), ".:\nmine\n\nmine:\nnotes\n");
}
