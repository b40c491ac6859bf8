//! Data-driven tests: a case is a file, and what is expected of it is in the files beside it.
//!
//! A case in a folder named for a pass, or with a `passes:` comment, tests that pass. Any other is
//! a whole program.

mod example;
mod find;
mod pass_case;
mod program_case;
mod renumber;
mod settings;

use std::path::Path;

pub(crate) use example::example;
pub(crate) use find::find;
pub(crate) use settings::{Outcome, Settings};

use super::compiler::Compiler;
use crate::diagnostic::Result;
use crate::runner::catch;
use pass_case::PassCase;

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
