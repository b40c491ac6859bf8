//! What every command has: the registry, the chosen pipeline, and ways to speak to the user.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, ColorChoice, ValueEnum};

use crate::context::Context;
use crate::diagnostic::Result;
use crate::files;
use crate::registry::Registry;
use crate::report::{Report, Severity};
use crate::tools::compiler::Compiler;

pub(super) type CommandResult = Result<ExitCode, Report>;

#[derive(Args)]
#[command(next_help_heading = "General")]
pub(super) struct SessionArgs {
    /// A pipeline file, or a built-in one's name [default: ./pipeline.toml, or else `default`]
    #[arg(long, global = true, value_name = "FILE")]
    pipeline: Option<PathBuf>,
    /// When to colour messages; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
    /// How to write errors and warnings; `json` is one object a line
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum MessageFormat {
    Human,
    Json,
}

pub(super) struct Session<'a> {
    pub registry: &'a Registry,
    args: SessionArgs,
}

impl<'a> Session<'a> {
    pub fn new(registry: &'a Registry, args: SessionArgs) -> Session<'a> {
        Session { registry, args }
    }

    /// What `--pipeline` says.
    pub fn pipeline_name(&self) -> Option<&Path> {
        self.args.pipeline.as_deref()
    }

    pub fn wants_json(&self) -> bool {
        self.args.message_format == MessageFormat::Json
    }

    /// Loads and checks the chosen pipeline.
    pub fn compiler(&self) -> Result<Compiler<'a>, Report> {
        Compiler::new(self.registry, self.pipeline_name())
    }

    /// Writes a command's result to standard output.
    pub fn print(&self, text: &str) -> Result<(), Report> {
        files::write(Path::new("-"), text.as_bytes()).map_err(Report::unplaced)
    }

    /// Writes to standard error. If that fails, there is nowhere left to say so.
    pub fn log(&self, text: &str) {
        _ = io::stderr().write_all(text.as_bytes());
    }

    pub fn report(&self, report: &Report) {
        match self.args.message_format {
            MessageFormat::Human => self.log(&report.render(self.uses_colour())),
            MessageFormat::Json => self.log(&format!("{}\n", report.to_json())),
        }
    }

    /// Reports the warnings that `cx` has gathered since the last call.
    pub fn report_warnings(&self, cx: &Context) {
        for warning in cx.take_warnings() {
            self.report(&Report::warning(warning, cx.sources()));
        }
    }

    /// Reports an error, and gives the status to exit with.
    pub fn fail(&self, report: &Report) -> ExitCode {
        self.report(report);
        ExitCode::from(if report.severity == Severity::Usage { 2 } else { 1 })
    }

    fn uses_colour(&self) -> bool {
        let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|value| value == "dumb");
        match self.args.color {
            ColorChoice::Auto => io::stderr().is_terminal() && !is_refused,
            choice => choice == ColorChoice::Always,
        }
    }
}

/// The name that this program was run by.
pub(super) fn own_name() -> String {
    let path = PathBuf::from(std::env::args_os().next().unwrap_or_default());
    path.file_name().map_or("pipeline".into(), |name| name.to_string_lossy().into_owned())
}
