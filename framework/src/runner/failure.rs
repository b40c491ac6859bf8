//! The ways in which a pass can fail.

use std::fmt;

use crate::diagnostic::Diagnostic;

/// One run of a pass, written as `--until` takes it: `simplify`, then `simplify#2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub pass: &'static str,
    /// From 1.
    pub run: u32,
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.run {
            1 => f.pad(self.pass),
            run => f.pad(&format!("{}#{run}", self.pass)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub label: Label,
    pub cause: Cause,
}

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    /// The pass gave an error: the program is wrong, or a plugin failed.
    Refused(Diagnostic),
    Panicked(String),
    /// Its output does not pass the language's checker.
    IllFormed(Diagnostic),
}

impl From<Failure> for Diagnostic {
    fn from(Failure { label, cause }: Failure) -> Diagnostic {
        match cause {
            Cause::Refused(error) => error,
            Cause::Panicked(text) => Diagnostic::plain(format!("pass `{label}` panicked: {text}")),
            Cause::IllFormed(error) => error.within(&format!("pass `{label}` left ill-formed IR")),
        }
    }
}
