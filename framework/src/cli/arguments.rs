//! Groups of arguments that several commands take.

use std::path::PathBuf;

use clap::Args;

use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::files;
use crate::input::Input;
use crate::language::PrintOptions;
use crate::pipeline::{Plan, Until};
use crate::report::Report;
use crate::target::{Emit, EmitOptions};
use crate::tools::compiler::Compiler;

#[derive(Args)]
pub(super) struct InputArgs {
    /// The program's source files, one `.ir` file, or `-` [default: the pipeline file's `input`]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Read the files as if they had this extension
    #[arg(long, value_name = "EXTENSION")]
    lang: Option<String>,
}

impl InputArgs {
    pub fn read(&self, compiler: &Compiler) -> Result<Input, Report> {
        let paths =
            if self.files.is_empty() { compiler.pipeline.input.as_slice() } else { &self.files };
        let kinds = || Input::kinds(compiler.registry);
        let misuse = match self.lang.as_deref() {
            _ if paths.is_empty() => {
                Diagnostic::plain("no FILE is given, and the pipeline file has no `input`")
            }
            Some(lang) if !kinds().any(|kind| kind == lang) => {
                Diagnostic::plain(format!("no front end reads `{lang}`")).suggest(lang, kinds())
            }
            None if paths.iter().any(|path| files::is_standard_stream(path)) => {
                Diagnostic::plain("`-` needs `--lang`, to say what standard input holds")
            }
            lang => return Input::read(compiler.registry, paths, lang).map_err(Report::unplaced),
        };
        Err(Report::usage(misuse))
    }
}

#[derive(Args)]
pub(super) struct UntilArgs {
    /// Stop after this pass (NAME#2: its second run) or stage, or on reaching this language
    #[arg(long, value_name = "NAME")]
    pub until: Option<String>,
}

impl UntilArgs {
    pub fn resolve(&self, plan: &Plan) -> Result<Option<Until>, Report> {
        self.until
            .as_deref()
            .map(|name| Until::parse(name, plan))
            .transpose()
            .map_err(Report::usage)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Printing IR")]
pub(super) struct PrintArgs {
    /// Print only the definitions with this name
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// Leave out the definitions that come from the language's library
    #[arg(long)]
    no_library: bool,
    /// Print each node's span after it
    #[arg(long)]
    spans: bool,
}

impl PrintArgs {
    pub fn options<'a>(&'a self, cx: &'a Context) -> PrintOptions<'a> {
        let without_library = self.no_library.then(|| cx.sources());
        PrintOptions { spans: self.spans, function: self.function.as_deref(), without_library }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Linking")]
pub(super) struct LinkArgs {
    /// Write line tables for debuggers and profilers
    #[arg(short = 'g')]
    debug_info: bool,
    /// Link this object or archive too
    #[arg(long = "link", value_name = "FILE")]
    pub objects: Vec<PathBuf>,
    /// Link this library too
    #[arg(short = 'l', value_name = "NAME")]
    libraries: Vec<String>,
    /// Look for libraries in this folder
    #[arg(short = 'L', value_name = "FOLDER")]
    library_paths: Vec<PathBuf>,
    /// The program to link with
    #[arg(long, value_name = "PROGRAM")]
    linker: Option<PathBuf>,
}

impl LinkArgs {
    pub fn options(&self, kind: Emit) -> EmitOptions {
        EmitOptions {
            kind,
            debug_info: self.debug_info,
            objects: self.objects.clone(),
            libraries: self.libraries.clone(),
            library_paths: self.library_paths.clone(),
            linker: self.linker.clone(),
        }
    }
}

#[derive(Args)]
pub(super) struct ProgramArgs {
    /// The program's own arguments
    #[arg(last = true, value_name = "ARGS", help_heading = "Arguments")]
    args: Vec<String>,
}

impl ProgramArgs {
    /// The program's name, then its arguments.
    pub fn with_name(&self, input: &Input) -> Vec<String> {
        std::iter::once(input.stem().to_owned()).chain(self.args.iter().cloned()).collect()
    }
}
