//! What a pipeline file comes to, and how its faults are shown.

use crate::sandbox::Sandbox;

fn with_file(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("pipeline.toml", format!("version = 1\nextends = 'default'\n{text}"));
    sandbox
}

#[test]
fn a_fault_is_shown_at_its_line() {
    for (text, place, message) in [
        ("skip = ['copy-prp']", "3:9", "`copy-prop`"),
        ("skip = ['cps']", "3:9", "`cps` is necessary"),
        ("[[insert]]\npass = 'shrink'\nafter = 'ssa'", "4:8", "reads `first-order`"),
        ("[[insert]]\npass = 'shrink'\nafter = 'nowhere'", "5:9", "no pass or stage `nowhere`"),
        ("[[insert]]\npass = 'shrink'", "4:8", "one of `before` and `after`"),
        ("[options.inline]\nbudgit = 1", "4:1", "has no option `budgit`"),
        ("[[stage]]\nname = 'tree'\npasses = ['basic-blocks']", "5:11", "reads `canonical`"),
        ("[[stage]]\nname = 'c'\nsource = 'c'\npasses = []", "5:10", "no front end"),
        ("[[stage]]\nname = 'tree'\npasses = [{ fixpoint = ['canonicalize'] }]", "5:25", "repeat"),
        ("skips = []", "3:1", "unknown field"),
        (
            "insert = [{ pass = 'p', after = 'ssa' }]\n\
             [plugin.p]\ncommand = ['cat']\nlanguage = 'ssa'\nrequires = ['luck']",
            "3:20",
            "requires `luck`",
        ),
    ] {
        let stderr = with_file(text).run("pipeline passes").exits(1).stderr;
        assert!(stderr.contains(&format!("pipeline.toml:{place}")), "{stderr}");
        assert!(stderr.contains(message), "{stderr}");
    }
}

#[test]
fn edits_change_the_order() {
    let sandbox = with_file(
        "skip = ['copy-prop']\n\
         insert = [{ pass = 'sink-code', after = 'ssa' }, { pass = 'unroll-loops', after = 'ssa' }]",
    );
    let names = sandbox.output("pipeline passes | cut -d' ' -f1");
    assert!(names.contains("\nssa\nsink-code\nunroll-loops\nconst-prop\n"), "{names}");
    assert!(!names.contains("copy-prop"));
}

#[test]
fn a_file_cannot_extend_itself_or_come_from_the_future() {
    let sandbox = Sandbox::new();
    for (text, message) in [
        ("version = 1\nextends = 'p.toml'", "extends itself"),
        ("version = 2\nnovelty = 1", "cannot read version 2"),
        ("extends = 'default'", "version = 1"),
    ] {
        let ran = sandbox.write("p.toml", text).run("pipeline passes --pipeline p.toml").exits(1);
        assert!(ran.stderr.contains(message), "{ran:?}");
    }
}

#[test]
fn the_promised_passes_keep_their_order() {
    let promised = "desugar closure-convert cps defunctionalize linearize canonicalize \
                    basic-blocks ssa const-prop copy-prop regalloc";
    let names = Sandbox::new().output("pipeline passes | cut -d' ' -f1");
    let mut names = names.lines();
    assert!(promised.split(' ').all(|promised| names.any(|name| name == promised)));
}
