//! Puts before a program the parts of the standard library that it may use.
//!
//! Given `let () = print_int (List.length [])`, the library becomes `Stdlib` with `print_int` and
//! what that needs, and `List` with `length` alone. No other file is even parsed.
//!
//! Names are not resolved yet, so a definition is kept whenever its name is mentioned in a way that
//! could mean it. `drop-unused` removes the surplus later.

mod conversions;
mod files;
mod mentions;
mod pruning;
mod refusals;

use pipeline_framework::{Context, Result, Rewrite, Symbol};
use pipeline_ir::ml::surface::{Program, Unit, Visit};

use super::syntax::parse_unit;
use mentions::Mentions;
use pruning::Pruner;

pub(crate) struct LoadLibrary;

impl Rewrite for LoadLibrary {
    type Language = Program;
    const NAME: &'static str = "load-library";
    const SUMMARY: &'static str = "Adds the parts of the standard library that the program names";
    const NECESSARY: bool = true;

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        if !program.library.is_empty() {
            return Ok(false);
        }
        let mut mentions = Mentions::default();
        mentions.visit_program(program);
        refusals::check(&mentions)?;
        let mut pruner = Pruner::new(mentions);
        // Backwards, since a module uses only those before it.
        for &(name, files) in files::MODULES.iter().rev() {
            let name = Symbol::new(name);
            if pruner.wants_module(name) {
                let mut unit = parse_module(cx, name, files)?;
                pruner.prune(&mut unit);
                program.library.push(unit);
            }
        }
        program.library.reverse();
        Ok(true)
    }
}

fn parse_module(cx: &Context, name: Symbol, files: &[files::File]) -> Result<Unit> {
    let parse = |(path, text): &files::File| parse_unit(&cx.sources().add_library(path, text));
    let parts: Vec<Unit> = files.iter().map(parse).collect::<Result<_>>()?;
    let at = parts[0].span;
    Ok(Unit::new(at, name, parts.into_iter().flat_map(|part| part.items).collect()))
}
