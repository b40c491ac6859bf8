//! Picks the case that shows best what a pass does.

use std::path::Path;

use super::find::find;
use super::pass_case::{PassCase, UNCHANGED};
use crate::tools::compiler::Compiler;

/// The input and expected output of the case `example` in `folder`, or else of the shortest case
/// that the pass does not leave alone. A change is preferred to a message.
pub(crate) fn example(compiler: &Compiler, folder: &Path) -> Option<(String, String)> {
    let mut candidates = Vec::new();
    for path in find(compiler.registry, folder).ok()? {
        let expected = std::fs::read_to_string(path.with_extension("expected")).unwrap_or_default();
        if !expected.is_empty() && expected != UNCHANGED {
            let is_chosen = path.file_stem().is_some_and(|stem| stem == "example");
            candidates.push((
                (!is_chosen, expected.starts_with(';'), expected.len()),
                path,
                expected,
            ));
        }
    }
    candidates.sort();
    candidates.into_iter().find_map(|(_, path, expected)| {
        let case = PassCase::read(compiler, &path).ok()?.filter(PassCase::is_plain)?;
        Some((case.input_text(compiler).ok()?, expected))
    })
}
