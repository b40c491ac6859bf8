//! `test`: runs folders of data-driven cases.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::session::{CommandResult, Session};
use crate::diagnostic::Diagnostic;
use crate::pipeline::DEFAULT_FILE;
use crate::report::Report;
use crate::tools::cases::{self, Outcome, Settings};
use crate::tools::compiler::Compiler;

const EXAMPLES: &str = "\
Examples:
  {name} test tests            tests/PASS/CASE.ir must become tests/PASS/CASE.expected
  {name} test tests --bless    write the expected files from what happens now";

/// Run the cases in test folders
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Test {
    /// Folders of cases, or single cases
    #[arg(value_name = "DIR", required = true)]
    paths: Vec<PathBuf>,
    /// Write the expected files, in place of comparing with them
    #[arg(long)]
    bless: bool,
    /// Put whole programs through `check`, in place of a plain compilation
    #[arg(long)]
    check: bool,
    /// Stop each interpreted run of a whole program after this many operations
    #[arg(long, value_name = "COUNT")]
    step_limit: Option<u64>,
    /// Run each executable again with this in its environment; it must do the same
    #[arg(long, value_name = "NAME=VALUE", value_parser = variable, conflicts_with = "check")]
    again_with: Vec<(String, String)>,
}

impl Test {
    pub fn run(self, session: &Session) -> CommandResult {
        let Test { bless, check, step_limit, again_with: variables, .. } = self;
        let settings = Settings { bless, check, step_limit, variables };
        let (mut passed, mut blessed, mut failed) = (0, 0, 0);
        for path in &self.paths {
            let nearest = nearest_pipeline_file(path);
            let compiler =
                Compiler::new(session.registry, session.pipeline_name().or(nearest.as_deref()))?;
            let cases = cases::find(session.registry, path).map_err(Report::unplaced)?;
            if cases.is_empty() {
                let message = format!("there are no cases in `{}`", path.display());
                return Err(Report::unplaced(Diagnostic::plain(message)));
            }
            let results: Vec<_> =
                cases.par_iter().map(|case| cases::run(&compiler, case, &settings)).collect();
            for (case, result) in cases.iter().zip(results) {
                let (count, text) = match result {
                    Ok(Outcome::Passed) => (&mut passed, String::new()),
                    Ok(Outcome::Blessed) => (&mut blessed, format!("blessed {}\n", case.display())),
                    Err(why) => (&mut failed, format!("FAILED {}\n{why}\n", case.display())),
                };
                *count += 1;
                session.print(&text)?;
            }
        }
        let blessed = if self.bless { format!(", {blessed} blessed") } else { String::new() };
        session.print(&format!("{passed} passed{blessed}, {failed} failed\n"))?;
        Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}

/// Tests belong with the pipeline file in their folder, or in the nearest above it that `path` names.
fn nearest_pipeline_file(path: &Path) -> Option<PathBuf> {
    path.ancestors().map(|folder| folder.join(DEFAULT_FILE)).find(|file| file.is_file())
}

fn variable(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}
