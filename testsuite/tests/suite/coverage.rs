//! Every built-in pass has cases, and every folder of cases has a pass.

use crate::sandbox::{Sandbox, checkout};

#[test]
fn every_pass_has_three_cases() {
    let listing = Sandbox::new().output("pipeline passes --all");
    let passes: Vec<&str> = listing.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(passes.len() >= 30);
    let cases = |pass: &str| {
        let files = checkout("testsuite/passes").join(pass).read_dir().into_iter().flatten();
        files.filter(|it| it.as_ref().unwrap().path().extension().unwrap() == "expected").count()
    };
    let lacking: Vec<_> = passes.iter().filter(|pass| cases(pass) < 3).collect();
    assert!(lacking.is_empty(), "these have fewer than three cases: {lacking:?}");

    for folder in checkout("testsuite/passes").read_dir().unwrap() {
        let name = folder.unwrap().file_name();
        assert!(passes.contains(&name.to_str().unwrap()), "{name:?} is no pass's name");
    }
}
