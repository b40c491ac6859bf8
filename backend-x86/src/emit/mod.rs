//! From the `x86` language to an object file, or to assembly text.
//!
//! | module | does |
//! | --- | --- |
//! | [`expand`] | turns each function into a [`Routine`](assembly::Routine) of real instructions |
//! | [`data`] | lays out the statics, the constants and the collector's tables |
//! | [`encode`] | gives a routine its bytes, with the shortest jumps that reach |
//! | [`elf`] | writes the object, with [`dwarf`]'s unwinding and line tables |
//! | [`text`] | writes the same program for the GNU assembler |

mod assembly;
mod data;
mod dwarf;
mod elf;
mod encode;
mod expand;
mod instructions;
mod text;

use pipeline_framework::Sources;

use crate::parallel;
use crate::x86::{Framed, Program};
use assembly::Routine;

/// The program as a relocatable ELF object. With `sources`, it has line tables.
pub(crate) fn object(program: &Program<Framed>, sources: Option<&Sources>) -> Vec<u8> {
    let functions = program.functions.iter().enumerate().collect();
    let compile = |(number, function)| {
        let routine = expand::function(number, function);
        (encode::routine(&routine), routine.interface)
    };
    let (code, interfaces): (Vec<_>, Vec<_>) =
        parallel::map(functions, program.size(), &compile).into_iter().unzip();
    let data = data::sections(&program.statics, &interfaces.iter().collect::<Vec<_>>());
    elf::object(&program.functions, &code, &data, sources)
}

/// The program as assembly text. With `sources`, it has line directives.
pub(crate) fn assembly(program: &Program<Framed>, sources: Option<&Sources>) -> String {
    let functions = program.functions.iter().enumerate();
    let routines: Vec<Routine> =
        functions.map(|(number, it)| expand::function(number, it)).collect();
    let interfaces: Vec<_> = routines.iter().map(|routine| &routine.interface).collect();
    let data = data::sections(&program.statics, &interfaces);
    text::program(&program.functions, &routines, &data, sources)
}
