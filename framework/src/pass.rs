//! The two kinds of pass: a translation between languages, and a rewrite within one.

use crate::context::Context;
use crate::diagnostic::Result;
use crate::language::Language;
use crate::options::PassOption;

/// A pass that consumes a program in one language and builds one in another.
pub trait Pass: Send + Sync + 'static {
    /// The language that it reads.
    type From: Language;
    /// The language that it writes.
    type To: Language;
    /// Its name in pipeline files.
    const NAME: &'static str;
    /// What it does, in one line.
    const SUMMARY: &'static str;
    /// Whether a pipeline that skips it is refused. One that changes the language always is.
    const NECESSARY: bool = true;
    /// The options that a pipeline file may set.
    const OPTIONS: &'static [PassOption] = &[];
    /// Properties that its input must have.
    const REQUIRES: &'static [&'static str] = &[];
    /// Properties that its output has. They last until the language changes.
    const PROVIDES: &'static [&'static str] = &[];

    /// Translates the program. An error is a fault in the user's input.
    fn run(&self, cx: &Context, program: Self::From) -> Result<Self::To>;
}

/// A pass that changes a program in place.
pub trait Rewrite: Send + Sync + 'static {
    /// The language that it reads and writes.
    type Language: Language;
    /// Its name in pipeline files.
    const NAME: &'static str;
    /// What it does, in one line.
    const SUMMARY: &'static str;
    /// Whether a pipeline that skips it is refused.
    const NECESSARY: bool = false;
    /// The options that a pipeline file may set.
    const OPTIONS: &'static [PassOption] = &[];
    /// Properties that its input must have.
    const REQUIRES: &'static [&'static str] = &[];
    /// Properties that its output has. They last until the language changes or a pass breaks them.
    const PROVIDES: &'static [&'static str] = &[];
    /// Properties that its output may have lost.
    const BREAKS: &'static [&'static str] = &[];

    /// Rewrites the program, and says whether anything changed. An error is a fault in the user's
    /// input.
    fn run(&self, cx: &Context, program: &mut Self::Language) -> Result<bool>;
}
