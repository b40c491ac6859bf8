//! The compiler's end: runs a plugin, and says what went wrong if it fails.

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use super::protocol::{self, Format, Reply, Request};
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::ir_file;
use crate::language::PrintOptions;
use crate::process::{self, Finished, Limit};
use crate::program::{LanguageInfo, Program};

pub(crate) const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(30);
/// How much of the end of a plugin's standard error is shown.
const STDERR_LINES: usize = 40;

pub(crate) struct Plugin {
    pub name: &'static str,
    /// The program, then its arguments.
    pub command: Vec<String>,
    pub folder: PathBuf,
    pub format: Format,
    pub time_limit: Duration,
    /// The language that it writes.
    pub to: LanguageInfo,
}

impl Plugin {
    /// Gives the plugin's checked output, and whether that differs from `program`.
    pub fn run(&self, cx: &Context, program: Program) -> Result<(Program, bool)> {
        let with_spans = PrintOptions { spans: true, ..PrintOptions::default() };
        let request = match self.format {
            Format::Json => protocol::encode(&Request {
                version: protocol::VERSION,
                pass: self.name.to_owned(),
                language: program.language().name.to_owned(),
                language_version: program.language().version,
                options: cx.options(),
                program: program.json(),
            }),
            Format::Text => ir_file::print(&program, &with_spans).into_bytes(),
        };
        let Finished { status, stdout, stderr } = self.start(cx, &request)?;
        let output = match status {
            Ok(status) if status.success() => self.read(cx, stdout),
            Ok(status) => Err(Diagnostic::plain(format!("it failed ({status})"))),
            Err(Limit::Output) => Err(Diagnostic::plain(format!(
                "it wrote more than {} MiB",
                process::OUTPUT_LIMIT >> 20
            ))),
            Err(Limit::Time) => Err(Diagnostic::plain(format!(
                "it timed out: its time limit is {:?}",
                self.time_limit
            ))
            .note("`timeout` in its declaration sets the limit, in seconds")),
        };
        let output = output.map_err(|error| self.blame(with_stderr(error, &stderr)))?;
        // What a working plugin logs is for the user. A closed stream is no fault of the plugin's.
        _ = std::io::stderr().write_all(&stderr);
        cx.avoid_names_of(&output);
        let print = |program| ir_file::print(program, &PrintOptions::default());
        let changed = print(&output) != print(&program);
        Ok((output, changed))
    }

    fn start(&self, cx: &Context, request: &[u8]) -> Result<Finished> {
        let name = &self.command[0];
        // A path is relative to the pipeline file, and a bare name is looked for in `PATH`.
        let program = match name.contains('/') {
            true => std::path::absolute(self.folder.join(name)).unwrap_or_else(|_| name.into()),
            false => name.into(),
        };
        let mut command = Command::new(program);
        command.args(&self.command[1..]).current_dir(&self.folder);
        command.env(protocol::OPTIONS_VARIABLE, serde_json::Value::from(cx.options()).to_string());
        process::run(&mut command, request, self.time_limit)
            .map_err(|error| self.blame(Diagnostic::plain(format!("cannot run `{name}`: {error}"))))
    }

    fn read(&self, cx: &Context, stdout: Vec<u8>) -> Result<Program> {
        let unreadable = |error: Diagnostic| error.within("its output cannot be read");
        let output = match self.format {
            _ if stdout.is_empty() => return Err(Diagnostic::plain("it printed nothing")),
            Format::Json => {
                let start = String::from_utf8_lossy(&stdout[..stdout.len().min(60)]);
                let reply: Reply = protocol::decode(&stdout)
                    .map_err(|error| unreadable(error).note(format!("it starts {start:?}")))?;
                protocol::check_version(reply.version)?;
                reply.warnings.into_iter().for_each(|warning| cx.warn(warning.into()));
                match (reply.error, reply.program) {
                    (Some(error), _) => return Err(error.into()),
                    (None, Some(json)) => (self.to.from_json)(json),
                    (None, None) => Err(Diagnostic::plain("it has no \"program\"")),
                }
            }
            Format::Text => {
                let file = cx.sources().add_bytes(&format!("<output of {}>", self.name), stdout);
                ir_file::parse(&file, &[self.to])
            }
        };
        let output = output.map_err(unreadable)?;
        output.verify().map_err(|error| error.within("its output is ill-formed"))?;
        Ok(output)
    }

    fn blame(&self, error: Diagnostic) -> Diagnostic {
        error.within(&format!("plugin `{}`", self.name))
    }
}

fn with_stderr(error: Diagnostic, stderr: &[u8]) -> Diagnostic {
    let text = String::from_utf8_lossy(stderr);
    let lines: Vec<&str> = text.lines().collect();
    match &lines[lines.len().saturating_sub(STDERR_LINES)..] {
        [] => error,
        last => error.note(format!("its standard error:\n{}", last.join("\n"))),
    }
}
