//! What an interpreted program can see and do, and how it ends.

use std::io::{BufRead, Write};

/// Why an interpreted program stopped before its end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The program asked to exit with this status.
    Exit(u8),
    /// The program used up its steps.
    StepLimit,
    /// The program did something that its language leaves undefined, such as a load out of bounds.
    Stuck(String),
    /// The program needs something that only native code can do, such as calling the user's C.
    Unsupported(String),
    /// The language has no interpreter of its own.
    NoInterpreter,
}

/// The streams, arguments and meters of one interpreted run.
#[non_exhaustive]
pub struct World<'a> {
    /// Standard input.
    pub stdin: &'a mut dyn BufRead,
    /// Standard output.
    pub stdout: &'a mut dyn Write,
    /// Standard error.
    pub stderr: &'a mut dyn Write,
    /// The program's name, then its arguments.
    pub args: Vec<String>,
    /// Whether a machine should print each of its states.
    pub trace: bool,
    /// The number of operations after which [`step`](Self::step) stops the program.
    pub step_limit: u64,
    /// The operations executed so far.
    pub steps: u64,
    /// The bytes allocated so far.
    pub allocated: u64,
}

impl<'a> World<'a> {
    /// A world with these streams, no arguments and no step limit.
    pub fn new(
        stdin: &'a mut dyn BufRead,
        stdout: &'a mut dyn Write,
        stderr: &'a mut dyn Write,
    ) -> World<'a> {
        let args = vec!["program".to_owned()];
        World {
            stdin,
            stdout,
            stderr,
            args,
            trace: false,
            step_limit: u64::MAX,
            steps: 0,
            allocated: 0,
        }
    }

    /// Counts one operation.
    #[inline]
    pub fn step(&mut self) -> Result<(), Stop> {
        self.steps += 1;
        if self.steps > self.step_limit { Err(Stop::StepLimit) } else { Ok(()) }
    }
}
