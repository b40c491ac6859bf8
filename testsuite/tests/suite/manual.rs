//! The manual is true: its commands print what it shows, and its generated pages are current.
//!
//! In a `console` block, a line that starts with `$ ` is run, and the lines after it are what it
//! prints, with `...` for any lines. Another block is saved as a file if its first line is a comment
//! that holds only the file's name.

use std::fs;
use std::path::PathBuf;

use crate::sandbox::{Sandbox, checkout};

fn pages() -> Vec<(PathBuf, String)> {
    let paths = checkout("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().unwrap() == "md");
    let read = |path| (PathBuf::clone(&path), fs::read_to_string(&path).unwrap());
    paths.chain([checkout("README.md")]).map(read).collect()
}

/// The kind and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn file_name(block: &str) -> Option<&str> {
    let line = block.lines().next()?;
    let comment = ["# ", "// ", "(* ", "/* ", "; "].iter().find_map(|it| line.strip_prefix(it))?;
    let name = comment.trim_end_matches(" *)").trim_end_matches(" */");
    (name.contains('.') && !name.contains(' ')).then_some(name)
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&"...", rest)) => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        Some((line, rest)) => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

/// Says how many commands it ran.
fn follow(page: &str) -> usize {
    let (sandbox, mut folder, mut count) = (Sandbox::new(), String::from("."), 0);
    sandbox.output("cp -r \"$CHECKOUT/examples\" .");
    for (kind, block) in blocks(page) {
        if let Some(name) = file_name(block) {
            sandbox.write(&format!("{folder}/{name}"), block);
        }
        for step in format!("\n{block}").split("\n$ ").skip(1).filter(|_| kind == "console") {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let ran = sandbox.run(&format!("cd {folder}; exec 2>&1; {command}"));
            let lines = |text| str::lines(text).map(str::trim_end).collect::<Vec<_>>();
            assert!(fits(&lines(shown), &lines(&ran.stdout)), "$ {command}\n{}", ran.stdout);
            assert!(ran.status == Some(0) || shown.contains("error"), "{ran:?}");
            if let Some(inner) = command.strip_prefix("cd ") {
                folder += &format!("/{inner}");
            }
            count += 1;
        }
    }
    count
}

#[test]
fn commands_print_what_is_shown() {
    let count: usize = pages().iter().map(|(_, page)| follow(page)).sum();
    assert!(count > 30);
}

#[test]
fn the_readme_shows_a_real_pass() {
    let readme = fs::read_to_string(checkout("README.md")).unwrap();
    let (_, shown) = blocks(&readme).find(|(kind, _)| *kind == "rust").unwrap();
    assert!(fs::read_to_string(checkout("examples/flip-if/pass.rs")).unwrap().contains(shown));
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        let prose = page.split("```").step_by(2);
        for link in prose.flat_map(|text| text.split("](").skip(1)) {
            let target = link.split([')', '#']).next().unwrap();
            let exists = path.parent().unwrap().join(target).exists();
            assert!(exists || target.contains("://"), "{}: {target}", path.display());
        }
    }
}

#[test]
fn generated_pages_are_current() {
    for page in ["docs/passes.md", "docs/irs.md"] {
        let text = fs::read_to_string(checkout(page)).unwrap();
        let command = text.split('`').nth(1).unwrap();
        let current = Sandbox::new().output(&format!("cd \"$CHECKOUT\"; {command}"));
        assert!(text == current, "{page} is out of date: run `{command} > {page}`");
    }
}
