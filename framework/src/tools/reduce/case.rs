//! Saves a reduced program as a case for the guilty pass's test directory.

use std::path::{Path, PathBuf};

use crate::diagnostic::Result;
use crate::language::PrintOptions;
use crate::options::Options;
use crate::program::Program;
use crate::{files, ir_file};

/// Writes `NAME.ir` in `folder`, or `NAME-2.ir` and so on if another case has that name.
pub(crate) fn save_case(
    folder: &Path,
    name: &str,
    program: &Program,
    options: &Options,
    stdin: &[u8],
) -> Result<PathBuf> {
    let mut text = ir_file::print(program, &PrintOptions::default());
    if !options.is_empty() {
        let table = toml::Value::try_from(options).expect("options come from TOML").to_string();
        text += &format!("; options: {}\n", table[1..table.len() - 1].trim());
    }
    std::fs::create_dir_all(folder).map_err(|error| files::failure("make", folder, error))?;
    let mut path = folder.join(format!("{name}.ir"));
    for number in 2.. {
        if files::read_if_present(&path)?.is_none_or(|old| old == text.as_bytes()) {
            break;
        }
        path = folder.join(format!("{name}-{number}.ir"));
    }
    files::write(&path, text.as_bytes())?;
    if !stdin.is_empty() {
        files::write(&path.with_extension("stdin"), stdin)?;
    }
    Ok(path)
}
