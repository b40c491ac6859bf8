//! Back ends: what turns a program in a pipeline's last language into a file.

use std::path::{Path, PathBuf};

use crate::context::Context;
use crate::diagnostic::Result;
use crate::language::Language;

/// A back end. A pipeline that ends in a language with no target is interpreted instead.
pub trait Target: Send + Sync + 'static {
    /// The language that it reads.
    type Language: Language;

    /// Writes the file `output`.
    ///
    /// `output` is in an empty private folder, which may take scratch files too. The caller moves
    /// the result to its place and removes the folder.
    fn emit(
        &self,
        cx: &Context,
        program: &Self::Language,
        options: &EmitOptions,
        output: &Path,
    ) -> Result<()>;
}

/// The kind of file that a [`Target`] writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// A linked program.
    #[default]
    Executable,
    /// A relocatable object, without the runtime.
    Object,
    /// Assembly text.
    Assembly,
    /// The runtime's object, for linking by hand.
    Runtime,
}

/// What the command line asks of a [`Target`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EmitOptions {
    /// `--emit`: the kind of file.
    pub kind: Emit,
    /// `-g`: whether to write line tables.
    pub debug_info: bool,
    /// `--link`: more objects and archives for the linker.
    pub objects: Vec<PathBuf>,
    /// `-l`: libraries, by name.
    pub libraries: Vec<String>,
    /// `-L`: folders to search for them.
    pub library_paths: Vec<PathBuf>,
    /// `--linker`: the program to link with, in place of the target's own choice.
    pub linker: Option<PathBuf>,
}
