//! `build`: compiles a program to a file.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};

use super::arguments::LinkArgs;
use super::compile::{Compilation, CompileArgs};
use super::session::{CommandResult, Session};
use crate::diagnostic::Diagnostic;
use crate::files;
use crate::pipeline::Until;
use crate::report::Report;
use crate::target::Emit;
use crate::tools::dot::dot;

const EXAMPLES: &str = "\
Examples:
  {name} build FILE -o program
  {name} build FILE -o program --link helper.o -l z
  {name} build FILE --emit asm -o -
  {name} build FILE --until PASS -o saved.ir";

/// Compile a program to a file; with --until, to an `.ir` file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Build {
    /// The file to write, or `-` [default: named after the program, in this folder]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write [default: exe]
    #[arg(long, value_name = "KIND")]
    emit: Option<Kind>,
    #[command(flatten)]
    compile: CompileArgs,
    #[command(flatten)]
    link: LinkArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// An executable
    Exe,
    /// An object file, without the runtime
    Obj,
    /// Assembly text
    Asm,
    /// The runtime's object file, for linking by hand
    Runtime,
    /// Printed IR
    Ir,
    /// Control-flow and interference graphs, for Graphviz
    Dot,
}

impl Kind {
    fn suffix(self) -> &'static str {
        match self {
            Kind::Exe => "",
            Kind::Obj => ".o",
            Kind::Asm => ".s",
            Kind::Runtime => "-runtime.o",
            Kind::Ir => ".ir",
            Kind::Dot => ".dot",
        }
    }

    /// What to ask of the back end, if it is the one to write this.
    fn for_target(self) -> Option<Emit> {
        match self {
            Kind::Exe => Some(Emit::Executable),
            Kind::Obj => Some(Emit::Object),
            Kind::Asm => Some(Emit::Assembly),
            Kind::Runtime => Some(Emit::Runtime),
            Kind::Ir | Kind::Dot => None,
        }
    }
}

impl Build {
    pub fn run(self, session: &Session) -> CommandResult {
        self.compile.compile(session, |compilation| {
            let job = compilation.job;
            let kind = self.emit.unwrap_or(if job.until.is_some() { Kind::Ir } else { Kind::Exe });
            if job.until.is_some() && kind.for_target().is_some() {
                return Err(Report::usage(Diagnostic::plain(
                    "`--until` stops before the back end",
                )));
            }
            let named = || PathBuf::from(format!("{}{}", job.input.stem(), kind.suffix()));
            let output = self.output.clone().unwrap_or_else(named);
            job.refuse_to_replace_input(&output, &self.link.objects)?;
            compilation.run(job.until.unwrap_or(Until::End))?;
            let bytes = match kind.for_target() {
                Some(emit) => {
                    let emitted = compilation.emit(&self.link.options(emit))?;
                    files::read(&emitted.path).map_err(Report::unplaced)?
                }
                None if kind == Kind::Dot => draw(compilation)?.into_bytes(),
                None => compilation.text()?.into_bytes(),
            };
            let write = if kind == Kind::Exe { files::write_executable } else { files::write };
            write(&output, &bytes).map_err(Report::unplaced)?;
            Ok(ExitCode::SUCCESS)
        })
    }
}

fn draw(compilation: &Compilation) -> Result<String, Report> {
    let program = compilation.program();
    let graphs = program.pictures(&compilation.job.print_options());
    if graphs.is_empty() {
        let message = format!("there is no graph to draw in `{}`", program.language().name);
        let note = "`--until` chooses the language, and `--function` must name a function in it";
        return Err(Report::unplaced(Diagnostic::plain(message).note(note)));
    }
    Ok(dot(&graphs))
}
