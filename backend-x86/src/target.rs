//! The back end, as the driver sees it.

use std::path::Path;

use pipeline_framework::{Context, Diagnostic, Emit, EmitOptions, Result, Span, Target};

use crate::x86::{Framed, Inst, Opcode, Program};
use crate::{emit, link};

/// The runtime's object, which `build.rs` compiles.
const RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));

/// x86-64 Linux, with the GNU C library.
pub(crate) struct Linux;

impl Target for Linux {
    type Language = Program<Framed>;

    fn emit(
        &self,
        cx: &Context,
        program: &Program<Framed>,
        options: &EmitOptions,
        output: &Path,
    ) -> Result<()> {
        let sources = options.debug_info.then(|| cx.sources());
        match options.kind {
            Emit::Assembly => write(output, emit::assembly(program, sources).as_bytes()),
            Emit::Object => write(output, &emit::object(program, sources)),
            Emit::Runtime => write(output, RUNTIME),
            Emit::Executable => {
                let [object, runtime] =
                    ["program.o", "runtime.o"].map(|it| output.with_added_extension(it));
                write(&object, &emit::object(program, sources))?;
                write(&runtime, RUNTIME)?;
                link::executable(cx, &[&object, &runtime], calls_c(program), options, output)
            }
            _ => {
                Err(Diagnostic::new(Span::NONE, "the x86 back end cannot write this kind of file"))
            }
        }
    }
}

/// Whether the program calls a C function that is not the runtime's.
fn calls_c(program: &Program<Framed>) -> bool {
    let blocks = program.functions.iter().flat_map(|function| &function.blocks);
    let calls = blocks.flat_map(|block| &block.insts).filter(|inst| inst.opcode == Opcode::CallC);
    calls.filter_map(Inst::callee).any(|name| !name.text().as_str().starts_with("pipeline_"))
}

fn write(path: &Path, contents: &[u8]) -> Result<()> {
    let fault =
        |error| Diagnostic::new(Span::NONE, format!("cannot write `{}`: {error}", path.display()));
    std::fs::write(path, contents).map_err(fault)
}
