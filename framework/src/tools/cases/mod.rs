//! Data-driven tests: a case is a file, and what is expected of it is in the files beside it.
//!
//! A case in a folder named for a pass, or with a `passes:` comment, tests that pass. Any other is
//! a whole program.

mod pass_case;
mod program_case;
mod settings;

use std::path::{Path, PathBuf};

pub(crate) use settings::{Outcome, Settings};

use super::compiler::Compiler;
use crate::diagnostic::Result;
use crate::files;
use crate::input::{Input, extension};
use crate::registry::Registry;
use crate::runner::catch;
use pass_case::PassCase;

/// The cases at or under `path`, in order of name.
pub(crate) fn find(registry: &Registry, path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = path.read_dir().and_then(|it| it.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = entries.map_err(|error| files::failure("read", path, error))?;
    entries.sort();
    let mut cases = Vec::new();
    for entry in entries {
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        let is_case = Input::kinds(registry).any(|kind| kind == extension(&entry));
        let is_searched = entry.is_dir() && !entry.is_symlink() && name != "target";
        if !name.starts_with('.') && (is_case || is_searched) {
            cases.extend(find(registry, &entry)?);
        }
    }
    Ok(cases)
}

/// Runs one case. An error says why it fails, ready to print.
pub(crate) fn run(
    compiler: &Compiler,
    path: &Path,
    settings: &Settings,
) -> Result<Outcome, String> {
    let run = || match PassCase::read(compiler, path)? {
        Some(case) => case.test(compiler, settings),
        None => program_case::test(compiler, path, settings),
    };
    catch(run).unwrap_or_else(|text| Err(format!("panicked: {text}\n")))
}
