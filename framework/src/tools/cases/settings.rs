//! What both kinds of case share: how they are run, and how expectations are compared or renewed.

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::files;
use crate::report::Report;
use crate::source::Sources;
use crate::tools::behaviour::Trial;
use crate::tools::diff::{abridge, unified};

#[derive(Default)]
pub(crate) struct Settings {
    /// Whether to write down what happens, in place of comparing it.
    pub bless: bool,
    /// Whether a program goes through `check`, in place of a plain compilation.
    pub check: bool,
    /// For a program's interpreted runs, in place of the default.
    pub step_limit: Option<u64>,
    /// If there are any, an executable runs a second time with these in its environment.
    pub variables: Vec<(String, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Passed,
    Blessed,
}

impl Settings {
    /// Holds the contents of `path` against `actual`. With `None`, there should be no such file.
    pub(super) fn expect(&self, path: &Path, actual: Option<&[u8]>) -> Result<Outcome, String> {
        let expected = files::read_if_present(path).map_err(unplaced)?;
        let decoded = expected.clone().map(|bytes| crate::encoding::decode(bytes).text);
        if expected.as_deref() == actual || decoded.as_deref().map(str::as_bytes) == actual {
            return Ok(Outcome::Passed);
        }
        if self.bless {
            let remove =
                || std::fs::remove_file(path).map_err(|it| files::failure("remove", path, it));
            actual.map_or_else(remove, |actual| files::write(path, actual)).map_err(unplaced)?;
            return Ok(Outcome::Blessed);
        }
        let (name, actual) =
            (path.display().to_string(), String::from_utf8_lossy(actual.unwrap_or_default()));
        let problem = if expected.is_some() { "differs" } else { "is missing" };
        let diff = unified(&name, &decoded.unwrap_or_default(), "actual", &actual);
        Err(format!(
            "{name} {problem}; if the result is right, run with --bless\n{}",
            abridge(&diff, 80)
        ))
    }
}

/// The trial that gives a case the `.stdin` file beside it.
pub(super) fn trial_for(case: &Path) -> Result<Trial, String> {
    let stdin = files::read_if_present(&case.with_extension("stdin")).map_err(unplaced)?;
    Ok(Trial::new(stdin.unwrap_or_default()))
}

pub(super) fn render(error: impl Into<Diagnostic>, sources: &Sources) -> String {
    Report::error(error.into(), sources).render(false)
}

pub(super) fn unplaced(error: Diagnostic) -> String {
    Report::unplaced(error).render(false)
}
