//! `eval`: runs a program in the interpreter of one of its languages.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Args;

use super::arguments::ProgramArgs;
use super::compile::{Compilation, CompileArgs};
use super::session::{CommandResult, Session};
use crate::diagnostic::Diagnostic;
use crate::input::IR;
use crate::pipeline::Until;
use crate::report::Report;
use crate::tools::behaviour::Ending;
use crate::world::World;

const EXAMPLES: &str = "\
Examples:
  {name} eval FILE                run what the front end makes of it
  {name} eval FILE --until PASS   run it as it is after a pass";

/// Run a program in an IR's interpreter
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Eval {
    #[command(flatten)]
    compile: CompileArgs,
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    interpreter: InterpreterArgs,
}

impl Eval {
    pub fn run(self, session: &Session) -> CommandResult {
        self.compile.compile(session, |compilation| {
            let job = compilation.job;
            let start = if job.input.kind == IR { 0 } else { job.plan.front_end };
            // To trace is to watch the machine that the pipeline ends in.
            let unnamed = if self.interpreter.trace { Until::End } else { Until::Position(start) };
            compilation.run(job.until.unwrap_or(unnamed))?;
            self.interpreter.interpret(compilation, self.program.with_name(&job.input))
        })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Interpreting")]
pub(super) struct InterpreterArgs {
    /// Print each state of an abstract machine
    #[arg(long)]
    trace: bool,
    /// Stop an interpreted program after this many operations
    #[arg(long, value_name = "COUNT")]
    step_limit: Option<u64>,
}

impl InterpreterArgs {
    /// Runs the program on this process's streams, in the first language that has an interpreter.
    pub fn interpret(&self, compilation: &mut Compilation, args: Vec<String>) -> CommandResult {
        let first = compilation.program().language().name;
        let ending = loop {
            let (mut stdin, mut stdout) = (io::stdin().lock(), UntilClosed(io::stdout()));
            let mut stderr = UntilClosed(io::stderr());
            let mut world = World::new(&mut stdin, &mut stdout, &mut stderr);
            (world.args, world.trace) = (args.clone(), self.trace);
            world.step_limit = self.step_limit.unwrap_or(u64::MAX);
            if let Some(ending) = Ending::of_interpreter(compilation.program(), &mut world) {
                _ = stdout.flush();
                break ending;
            }
            if compilation.step(Until::End)?.is_none() {
                let message = format!("neither `{first}` nor a later language has an interpreter");
                return Err(Report::unplaced(Diagnostic::plain(message)));
            }
        };
        let language = compilation.program().language().name;
        match ending {
            Ending::Exit(status) => Ok(ExitCode::from(status)),
            _ => Err(Report::unplaced(Diagnostic::plain(format!("in `{language}`: {ending}")))),
        }
    }

    pub fn refuse_for_native_code(&self) -> Result<(), Report> {
        if !self.trace && self.step_limit.is_none() {
            return Ok(());
        }
        let message = "`--trace` and `--step-limit` are for interpreted programs";
        Err(Report::usage(Diagnostic::plain(message).note("this pipeline makes native code")))
    }
}

/// Ends the process when nobody reads the stream any more, as `SIGPIPE` ends native code.
struct UntilClosed<W>(W);

impl<W: Write> Write for UntilClosed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect_err(exit_if_closed)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().inspect_err(exit_if_closed)
    }
}

fn exit_if_closed(error: &io::Error) {
    const KILLED_BY_SIGPIPE: i32 = 128 + 13;
    if error.kind() == io::ErrorKind::BrokenPipe {
        std::process::exit(KILLED_BY_SIGPIPE);
    }
}
