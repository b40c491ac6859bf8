//! `explore`: writes a compilation as a web page.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::compile::CompileArgs;
use super::session::{CommandResult, Session};
use crate::files;
use crate::pipeline::Until;
use crate::report::Report;
use crate::runner::Ran;
use crate::tools::explore::{Heading, Recorder};

const EXAMPLES: &str = "\
Examples:
  {name} explore FILE -o page.html
  {name} explore FILE --no-library --until PASS     a smaller page";

/// Write a web page that shows what each pass does to a program
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Explore {
    /// The file to write, or `-` [default: named after the program, in this folder]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    compile: CompileArgs,
}

impl Explore {
    pub fn run(self, session: &Session) -> CommandResult {
        self.compile.compile(session, |compilation| {
            let job = compilation.job;
            let output = self.output.unwrap_or_else(|| format!("{}.html", job.input.stem()).into());
            job.refuse_to_replace_input(&output, &[])?;

            let mut recorder = Recorder::new(job.cx.sources(), job.print_options());
            let (name, summary) = ("(parse)".to_owned(), job.plan.start.summary);
            let parsed = Heading { name, summary, stage: "", milliseconds: 0.0 };
            recorder.record(parsed, compilation.program(), true);
            let until = job.until.unwrap_or(Until::End);
            while let Some(Ran { label, position, changed, time }) = compilation.step(until)? {
                let step = &job.plan.steps[position];
                let (name, summary) = (label.to_string(), step.pass.summary);
                let milliseconds = time.as_secs_f64() * 1e3;
                let heading = Heading { name, summary, stage: step.stage, milliseconds };
                recorder.record(heading, compilation.program(), changed);
            }
            compilation.run(until)?;
            let page = recorder.finish(job.input.stem());
            files::write(&output, page.as_bytes()).map_err(Report::unplaced)?;
            Ok(ExitCode::SUCCESS)
        })
    }
}
