//! What a pass can use besides its program.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::Value;

use crate::diagnostic::Diagnostic;
use crate::name::{Name, Symbol};
use crate::options::{Options, PassOption};
use crate::program::Program;
use crate::source::Sources;

/// The state of one compilation: its sources, its supply of names, and the running pass's options.
#[derive(Debug, Default)]
pub struct Context {
    sources: Arc<Sources>,
    last_number: AtomicU32,
    options: Mutex<Options>,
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
        self.value(option).as_i64().expect("the option is declared with `PassOption::integer`")
    }

    /// Likewise, for an option that is `true` or `false`.
    pub fn flag(&self, option: &PassOption) -> bool {
        self.value(option).as_bool().expect("the option is declared with `PassOption::flag`")
    }

    /// Likewise, for an option that takes a string.
    pub fn text(&self, option: &PassOption) -> String {
        let value = self.value(option);
        value.as_str().expect("the option is declared with `PassOption::text`").to_owned()
    }

    /// Reports something suspect that does not stop the compilation.
    pub fn warn(&self, warning: Diagnostic) {
        lock(&self.warnings).push(warning);
    }

    fn value(&self, option: &PassOption) -> Value {
        lock(&self.options).get(option.name).cloned().unwrap_or_else(|| option.default_value())
    }

    pub(crate) fn options(&self) -> Options {
        lock(&self.options).clone()
    }

    pub(crate) fn set_options(&self, options: &Options) {
        lock(&self.options).clone_from(options);
    }

    pub(crate) fn take_warnings(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut lock(&self.warnings))
    }

    /// Keeps fresh names clear of those in a program that came from outside.
    pub(crate) fn avoid_names_of(&self, program: &Program) {
        let mut highest = 0;
        program.names(&mut |name| highest = highest.max(name.number()));
        self.last_number.fetch_max(highest, Ordering::Relaxed);
    }

    /// A context with the same sources, which has given out no names.
    pub(crate) fn restart(&self) -> Context {
        Context { sources: self.sources.clone(), ..Context::default() }
    }

    /// A context with the same sources, whose names and warnings go their own way from here.
    pub(crate) fn fork(&self) -> Context {
        let last_number = AtomicU32::new(self.last_number.load(Ordering::Relaxed));
        Context { sources: self.sources.clone(), last_number, ..Context::default() }
    }
}

/// A pass that panics leaves these values whole.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
