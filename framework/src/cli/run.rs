//! `run`: compiles, links and runs a program, or prints its IR.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

use clap::Args;

use super::arguments::{LinkArgs, ProgramArgs};
use super::compile::CompileArgs;
use super::eval::InterpreterArgs;
use super::session::{CommandResult, Session};
use crate::files;
use crate::pipeline::Until;
use crate::report::Report;
use crate::target::Emit;
use crate::tools::compiler::Emitted;

const EXAMPLES: &str = "\
Examples:
  {name} run FILE -- one two                     pass arguments to the program
  {name} run FILE --until PASS --no-library      print the IR after a pass
  {name} run FILE --print-changed --function f   watch what each pass does to f";

/// Compile, link and run a program; with --until, print its IR instead
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Run {
    #[command(flatten)]
    compile: CompileArgs,
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    link: LinkArgs,
    #[command(flatten)]
    interpreter: InterpreterArgs,
}

enum Outcome {
    Done(ExitCode),
    Linked(Emitted, Vec<String>),
}

impl Run {
    pub fn run(self, session: &Session) -> CommandResult {
        let outcome = self.compile.compile(session, |compilation| {
            let job = compilation.job;
            compilation.run(job.until.unwrap_or(Until::End))?;
            let args = self.program.with_name(&job.input);
            if job.until.is_some() {
                session.print(&compilation.text()?)?;
                Ok(Outcome::Done(ExitCode::SUCCESS))
            } else if job.compiler.has_target_for(compilation.program()) {
                self.interpreter.refuse_for_native_code()?;
                Ok(Outcome::Linked(compilation.emit(&self.link.options(Emit::Executable))?, args))
            } else {
                self.interpreter.interpret(compilation, args).map(Outcome::Done)
            }
        })?;
        match outcome {
            Outcome::Done(status) => Ok(status),
            Outcome::Linked(executable, args) => Err(become_program(executable, &args)),
        }
    }
}

/// Replaces this process with the program, which so gets its streams and signals and gives its
/// status. The file is deleted first, and run through a descriptor, so nothing is left behind.
fn become_program(executable: Emitted, args: &[String]) -> Report {
    let path = executable.path.clone();
    let opened = File::open(&path);
    drop(executable);
    let error = match opened {
        Ok(file) => {
            let mut command = Command::new(format!("/proc/self/fd/{}", file.as_raw_fd()));
            command.arg0(&args[0]).args(&args[1..]).exec()
        }
        Err(error) => error,
    };
    Report::unplaced(files::failure("run", &path, error))
}
