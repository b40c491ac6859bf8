//! What a program does when it runs, in an interpreter or natively.

use std::fmt;
use std::io::{self, BufRead, IsTerminal, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;
use std::time::Duration;

use super::compiler::Compiler;
use super::diff::abridge;
use crate::context::Context;
use crate::diagnostic::Result;
use crate::pipeline::{Plan, Until};
use crate::program::Program;
use crate::runner::{Runner, catch};
use crate::target::EmitOptions;
use crate::world::{Stop, World};
use crate::{files, process};

pub(crate) const DEFAULT_STEP_LIMIT: u64 = 10_000_000;

/// The conditions under which programs are run, so that their behaviours can be compared.
#[derive(Clone)]
pub(crate) struct Trial {
    /// Filled from this process's own standard input when a program first reads.
    pub stdin: OnceLock<Vec<u8>>,
    /// The program's name, then its arguments.
    pub args: Vec<String>,
    /// For an interpreter.
    pub step_limit: u64,
    /// For an executable.
    pub time_limit: Duration,
    /// How to link it. With `None`, nothing is run natively.
    pub native: Option<EmitOptions>,
}

#[derive(Clone, Debug)]
pub(crate) struct Behaviour {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub ending: Ending,
    /// The operations that an interpreter executed.
    pub steps: u64,
    /// The bytes that it allocated.
    pub allocated: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Exit(u8),
    Signal(i32),
    StepLimit,
    /// An executable ran too long, or wrote too much.
    Killed,
    Stuck(String),
    Unsupported(String),
}

impl Trial {
    /// A trial with this standard input, no arguments and the default limits.
    pub fn new(stdin: Vec<u8>) -> Trial {
        Trial {
            stdin: OnceLock::from(stdin),
            args: vec!["program".to_owned()],
            step_limit: DEFAULT_STEP_LIMIT,
            time_limit: Duration::from_secs(60),
            native: Some(EmitOptions::default()),
        }
    }

    /// Runs `program` in its language's interpreter, if there is one.
    pub fn interpret(&self, program: &Program) -> Option<Behaviour> {
        self.interpret_within(program, self.step_limit)
    }

    /// The same, with another limit.
    pub fn interpret_within(&self, program: &Program, step_limit: u64) -> Option<Behaviour> {
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let mut stdin = LazyInput { trial: self, position: 0 };
        let mut world = World::new(&mut stdin, &mut stdout, &mut stderr);
        (world.args, world.step_limit) = (self.args.clone(), step_limit);
        let ending = Ending::of_interpreter(program, &mut world)?;
        let (steps, allocated) = (world.steps, world.allocated);
        Some(Behaviour { stdout, stderr, ending, steps, allocated })
    }

    /// Links and runs `program`, if it is in a back end's language and the trial is native.
    pub fn link_and_run(
        &self,
        compiler: &Compiler,
        cx: &Context,
        program: &Program,
    ) -> Result<Option<Behaviour>> {
        let Some(options) = self.native.as_ref().filter(|_| compiler.has_target_for(program))
        else {
            return Ok(None);
        };
        self.execute(&compiler.emit(cx, program, options)?.path, &[]).map(Some)
    }

    /// Runs an executable, with more `variables` in its environment.
    pub fn execute(&self, path: &Path, variables: &[(String, String)]) -> Result<Behaviour> {
        let mut command = Command::new(path);
        command.arg0(&self.args[0]).args(&self.args[1..]).envs(variables.iter().cloned());
        let stdin = self.stdin.get().map_or(&[][..], Vec::as_slice);
        let process::Finished { status, stdout, stderr } =
            process::run(&mut command, stdin, self.time_limit)
                .map_err(|error| files::failure("run", path, error))?;
        let ending = match status.map(|status| (status.code(), status.signal())) {
            Ok((Some(code), _)) => Ending::Exit(code as u8),
            Ok((None, signal)) => Ending::Signal(signal.unwrap_or_default()),
            Err(_) => Ending::Killed,
        };
        Ok(Behaviour { stdout, stderr, ending, steps: 0, allocated: 0 })
    }

    /// Runs `program` in the first language from its own down that has an interpreter, or else
    /// natively at the end of `plan`.
    pub fn observe(
        &self,
        compiler: &Compiler,
        cx: &Context,
        plan: &Plan,
        program: Program,
    ) -> Result<Option<Behaviour>> {
        let mut runner = Runner::new(cx, plan, program).verifying(true);
        loop {
            if let Some(behaviour) = self.interpret(runner.program()) {
                return Ok(Some(behaviour));
            }
            if runner.step(Until::End)?.is_none() {
                return self.link_and_run(compiler, cx, runner.program());
            }
        }
    }

    /// All of standard input. A terminal counts as empty, since nobody expects to be asked.
    pub fn input(&self) -> &[u8] {
        self.stdin.get_or_init(|| match io::stdin().is_terminal() {
            true => Vec::new(),
            false => files::read(Path::new("-")).unwrap_or_default(),
        })
    }
}

/// A program that never reads must not wait for the end of standard input.
struct LazyInput<'a> {
    trial: &'a Trial,
    position: usize,
}

impl Read for LazyInput<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for LazyInput<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(&self.trial.input()[self.position..])
    }

    fn consume(&mut self, count: usize) {
        self.position += count;
    }
}

impl Ending {
    /// Runs `program` in `world`, if its language has an interpreter.
    pub fn of_interpreter(program: &Program, world: &mut World<'_>) -> Option<Ending> {
        Some(match catch(|| program.interpret(world)) {
            Ok(Ok(())) => Ending::Exit(0),
            Ok(Err(Stop::Exit(status))) => Ending::Exit(status),
            Ok(Err(Stop::StepLimit)) => Ending::StepLimit,
            Ok(Err(Stop::Stuck(why))) => Ending::Stuck(why),
            Ok(Err(Stop::Unsupported(what))) => Ending::Unsupported(what),
            Ok(Err(Stop::NoInterpreter)) => return None,
            Err(text) => Ending::Stuck(format!("the interpreter panicked: {text}")),
        })
    }
}

impl Behaviour {
    /// Whether the program ran to its end, so that all of its output is known.
    pub fn is_complete(&self) -> bool {
        matches!(self.ending, Ending::Exit(_))
    }

    /// The steps after which a later form of this program is taken never to end. Lowering
    /// multiplies steps, most of all for work on whole arrays, but not this much.
    pub fn endless(&self) -> u64 {
        (self.steps + self.allocated + 1).saturating_mul(500)
    }

    /// Whether a pass that turned a program with this behaviour into one with `after` is wrong.
    ///
    /// Standard error is not compared. Of a run that was cut short, only the output so far counts.
    pub fn is_contradicted_by(&self, after: &Behaviour) -> bool {
        let diverges = self.stdout.iter().zip(&after.stdout).any(|(old, new)| old != new);
        match (&self.ending, &after.ending) {
            // A program with no meaning may become anything.
            (Ending::Stuck(_) | Ending::Signal(_), _) => false,
            _ if diverges => true,
            (Ending::Exit(old), Ending::Exit(new)) => old != new || self.stdout != after.stdout,
            (Ending::Exit(_), Ending::Stuck(_) | Ending::Signal(_) | Ending::Killed) => true,
            (Ending::Exit(_), Ending::StepLimit) if after.steps >= self.endless() => true,
            (Ending::Exit(_), _) => after.stdout.len() > self.stdout.len(),
            (_, Ending::Exit(_)) => after.stdout.len() < self.stdout.len(),
            (_, Ending::Stuck(_) | Ending::Signal(_)) => true,
            _ => false,
        }
    }

    /// The ending, and the output from a little before where it parts from `other`'s.
    pub fn describe_against(&self, other: &Behaviour) -> String {
        let (own, other) =
            (String::from_utf8_lossy(&self.stdout), String::from_utf8_lossy(&other.stdout));
        let shared = own.lines().zip(other.lines()).take_while(|(own, other)| own == other).count();
        let skipped = shared.saturating_sub(3);
        let quote = |text: &str, skipped: usize| {
            let lines = text.lines().skip(skipped).map(|line| format!("  | {line:.200}\n"));
            abridge(&lines.collect::<String>(), 12)
        };
        let mut text = match (own.is_empty(), skipped) {
            (true, _) => format!("{}, no output\n", self.ending),
            (false, 0) => format!("{}, output:\n", self.ending),
            (false, _) => format!("{}, output from line {}:\n", self.ending, skipped + 1),
        };
        text += &quote(&own, skipped);
        if !self.stderr.is_empty() {
            text +=
                &format!("  standard error:\n{}", quote(&String::from_utf8_lossy(&self.stderr), 0));
        }
        text
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ending::Exit(status) => write!(f, "exit status {status}"),
            Ending::Signal(number) => write!(f, "killed by signal {number}"),
            Ending::StepLimit => write!(f, "the step limit was hit"),
            Ending::Killed => write!(f, "stopped at the limit of time or output"),
            Ending::Stuck(why) => write!(f, "stuck: {why}"),
            Ending::Unsupported(what) => write!(f, "only native code can do this: {what}"),
        }
    }
}
