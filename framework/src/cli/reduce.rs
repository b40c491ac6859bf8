//! `reduce`: shrinks a program that a pass breaks, and saves it as a case for that pass.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Args;
use indicatif::ProgressBar;

use super::arguments::InputArgs;
use super::check::TrialArgs;
use super::session::{CommandResult, Session};
use crate::context::Context;
use crate::diagnostic::Diagnostic;
use crate::ir_file;
use crate::language::PrintOptions;
use crate::pipeline::Until;
use crate::program::Program;
use crate::report::Report;
use crate::tools::blame::{Fault, Inquiry};
use crate::tools::diff::abridge;
use crate::tools::reduce::{Reduced, reduce, save_case};

const EXAMPLES: &str = "\
Examples:
  {name} reduce FILE --pipeline my.toml  saves found/PASS/FILE.ir
  {name} reduce FILE -o tests            saves it among your own cases";

/// A case that is longer than this is left to be read in its file.
const SHOWN_LINES: usize = 60;

/// Shrink a program that a pass breaks to a few lines, and save it as a case for that pass
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Reduce {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    case: CaseArgs,
    #[command(flatten)]
    trial: TrialArgs,
}

impl Reduce {
    pub fn run(self, session: &Session) -> CommandResult {
        let (compiler, cx) = (&session.compiler()?, &Context::default());
        let located = |error| Report::error(error, cx.sources());
        let input = self.input.read(compiler)?;
        let (plan, program) = compiler.start(cx, &input).map_err(located)?;
        let trial = &self.trial.trial(&input);
        let inquiry = Inquiry { compiler, cx, plan: &plan, until: Until::End, trial };
        let Some(fault) = inquiry.check(program.clone()).map_err(located)?.fault else {
            return Err(located(Diagnostic::plain(
                "no pass breaks this program: there is nothing to reduce",
            )));
        };
        session.print(&format!("{}\n", fault.diagnostic().message()))?;
        self.case.reduce(session, &inquiry, &program, &fault, input.stem())?;
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(Args)]
pub(super) struct CaseArgs {
    /// Save each case in FOLDER/PASS
    #[arg(short, long, value_name = "FOLDER", default_value = "found")]
    output: PathBuf,
    /// Stop reducing a case after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    reduce_for: u64,
}

impl CaseArgs {
    /// Reduces a fault, saves the case under `name`, and shows it.
    pub fn reduce(
        &self,
        session: &Session,
        inquiry: &Inquiry<'_>,
        program: &Program,
        fault: &Fault,
        name: &str,
    ) -> Result<(), Report> {
        let (spinner, time) = (ProgressBar::new_spinner(), Duration::from_secs(self.reduce_for));
        let progress = |lines| spinner.set_message(format!("reducing: {lines} lines"));
        let Reduced { program, fault: shown, is_cut_short } =
            reduce(inquiry, program, fault, time, &progress);
        spinner.finish_and_clear();
        let step = inquiry.plan.steps.get(fault.culprit.position);
        let options = step.map(|step| step.options.clone()).unwrap_or_default();
        let stdin = inquiry.trial.stdin.get().map_or(&[][..], Vec::as_slice);
        let folder = self.output.join(fault.culprit.label.pass);
        let path = save_case(&folder, name, &program, &options, stdin).map_err(Report::unplaced)?;
        let text = ir_file::print(&program, &PrintOptions::default());
        let results = shown.as_ref().unwrap_or(fault).results();
        let (lines, path) = (text.lines().count(), path.display());
        let late = if is_cut_short { "; a longer --reduce-for may give fewer" } else { "" };
        session.print(&format!(
            "{}{results}saved {lines} lines as {path}{late}\n",
            abridge(&text, SHOWN_LINES)
        ))
    }
}
