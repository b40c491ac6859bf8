//! Everything that a compiler is made of, by name.

use std::sync::Arc;

use crate::context::Context;
use crate::diagnostic::Result;
use crate::language::Language;
use crate::pass::{Pass, Rewrite};
use crate::source::SourceFile;

/// A parser for source files: it turns the files of one program into its first language.
pub type Parser<L> = fn(&Context, &[Arc<SourceFile>]) -> Result<L>;

/// The passes, languages and front ends of a compiler.
#[derive(Default)]
pub struct Registry {}

impl Registry {
    /// Adds a pass, and its two languages.
    pub fn pass(&mut self, _pass: impl Pass) -> &mut Self {
        self
    }

    /// Adds a rewrite, and its language.
    pub fn rewrite(&mut self, _rewrite: impl Rewrite) -> &mut Self {
        self
    }

    /// Reads files that end in `.extension` with `parser`.
    pub fn front_end<L: Language>(
        &mut self,
        _extension: &'static str,
        _parser: Parser<L>,
    ) -> &mut Self {
        self
    }
}
