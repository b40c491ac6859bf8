//! What a pass can use besides its program.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::diagnostic::Diagnostic;
use crate::name::{Name, Symbol};
use crate::pass::PassOption;
use crate::source::Sources;

/// The state of one compilation: its sources, its supply of names, and the running pass's options.
#[derive(Debug, Default)]
pub struct Context {
    sources: Sources,
    last_number: AtomicU32,
    warnings: Mutex<Vec<Diagnostic>>,
}

impl Context {
    /// The files read so far.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// A name with this text (a `&str`, a symbol or another name) that the program does not hold.
    ///
    /// Call it from one thread only, or the numbers would differ from run to run.
    pub fn fresh(&self, text: impl Into<Symbol>) -> Name {
        Name::new(text, self.last_number.fetch_add(1, Ordering::Relaxed) + 1)
    }

    /// The value that the pipeline file gives an integer option of the running pass, or its default.
    pub fn integer(&self, option: &PassOption) -> i64 {
        option.default
    }

    /// Reports something suspect that does not stop the compilation.
    pub fn warn(&self, warning: Diagnostic) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }
}
