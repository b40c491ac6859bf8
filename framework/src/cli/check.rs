//! `check`: names the first pass that breaks a program.

use std::process::ExitCode;
use std::sync::OnceLock;

use clap::Args;

use super::arguments::{InputArgs, LinkArgs, PrintArgs, ProgramArgs, UntilArgs};
use super::session::{CommandResult, Session};
use crate::context::Context;
use crate::diagnostic::Diagnostic;
use crate::input::Input;
use crate::pipeline::Until;
use crate::report::Report;
use crate::target::Emit;
use crate::tools::behaviour::{DEFAULT_STEP_LIMIT, Ending, Trial};
use crate::tools::blame::{Findings, Inquiry};

const EXAMPLES: &str = "\
Examples:
  {name} check FILE < input.txt         every run gets the same input
  {name} check FILE --pipeline my.toml  try your own passes";

/// Check and run a program after every pass, and name the first that breaks it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Check {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    until: UntilArgs,
    #[command(flatten)]
    trial: TrialArgs,
    #[command(flatten)]
    print: PrintArgs,
}

/// How the program is run.
#[derive(Args)]
pub(super) struct TrialArgs {
    /// Stop each interpreted run after this many operations
    #[arg(long, value_name = "COUNT", default_value_t = DEFAULT_STEP_LIMIT)]
    step_limit: u64,
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    link: LinkArgs,
}

impl TrialArgs {
    pub fn trial(&self, input: &Input) -> Trial {
        Trial {
            stdin: OnceLock::new(),
            args: self.program.with_name(input),
            step_limit: self.step_limit,
            native: Some(self.link.options(Emit::Executable)),
            ..Trial::new(Vec::new())
        }
    }
}

impl Check {
    pub fn run(self, session: &Session) -> CommandResult {
        let (compiler, cx) = (&session.compiler()?, &Context::default());
        let located = |error| Report::error(error, cx.sources());
        let input = self.input.read(compiler)?;
        let (plan, program) = compiler.start(cx, &input).map_err(located)?;
        let until = self.until.resolve(&plan)?.unwrap_or(Until::End);
        let trial = &self.trial.trial(&input);
        let findings = Inquiry { compiler, cx, plan: &plan, until, trial }.check(program);
        session.report_warnings(cx);
        let findings = findings.map_err(located)?;
        if let Some(fault) = &findings.fault {
            let status = session.fail(&located(fault.diagnostic()));
            session.print(&fault.evidence(&self.print.options(cx)))?;
            return Ok(status);
        }
        if let Some(Ending::Stuck(why)) = findings.behaviour.as_ref().map(|it| &it.ending) {
            let message = format!("the program is stuck from its first run: {why}");
            return Err(Report::unplaced(Diagnostic::plain(message)));
        }
        session.print(&self.summary(&findings))?;
        Ok(ExitCode::SUCCESS)
    }

    fn summary(&self, findings: &Findings) -> String {
        let Findings { passes, complete_runs, limited_runs, .. } = findings;
        let mut text =
            format!("ok: {passes} passes checked, {complete_runs} interpreted runs agree");
        text += &match &findings.native {
            Some(Ending::Exit(_)) => ", and so does the executable\n".to_owned(),
            Some(ending) => format!("\nnote: the executable did not finish: {ending}\n"),
            None => "\n".to_owned(),
        };
        if *limited_runs > 0 {
            text += &format!(
                "note: {limited_runs} runs hit the step limit of {}, so only their output so far \
                 was compared; --step-limit raises it\n",
                self.trial.step_limit
            );
        }
        if let Some(ending) = &findings.unsupported {
            text += &format!("note: interpreted runs were cut short: {ending}\n");
        }
        text
    }
}
