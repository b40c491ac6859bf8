//! Which files of a folder are cases.

use std::path::{Path, PathBuf};

use crate::diagnostic::Result;
use crate::files;
use crate::input::{Input, extension};
use crate::registry::Registry;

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
