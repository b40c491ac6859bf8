//! The part of every Oat program that `library.ir` supplies.

use pipeline_framework::{Context, Map, Name, Result, Syntax};
use pipeline_ir::machine::Literal;
use pipeline_ir::tree::nested::{Program, Visit};

/// A library definition. No Oat name has a dot, so none is taken.
pub(super) fn name(text: &str) -> Name {
    Name::new(format!("oat.{text}").as_str(), 0)
}

/// A definition of the program, which may be called `main` though that is where the library starts.
pub(super) fn own_name(name: Name) -> Name {
    if name == Name::new("main", 0) { Name::new("program.main", 0) } else { name }
}

pub(super) fn null() -> Literal {
    Literal::Static(name("null"))
}

/// Adds `main`, and the other definitions of the library that are then used.
pub(super) fn link(cx: &Context, mut program: Program) -> Result<Program> {
    let library =
        Program::parse(&cx.sources().add_library("oat/library.ir", include_str!("library.ir")), 0)?;
    let mut functions: Map<_, _> = library.functions.into_iter().map(|it| (it.name, it)).collect();
    let mut statics: Map<_, _> = library.statics.into_iter().map(|it| (it.name, it)).collect();
    let mut wanted = Mentions(vec![Name::new("main", 0)]);
    program.functions.iter().for_each(|function| wanted.visit_function(function));
    program
        .statics
        .iter()
        .flat_map(|it| it.object.literals())
        .for_each(|it| wanted.visit_literal(it));
    while let Some(name) = wanted.0.pop() {
        program.statics.extend(statics.remove(&name));
        if let Some(function) = functions.remove(&name) {
            wanted.visit_function(&function);
            program.functions.push(function);
        }
    }
    Ok(program)
}

struct Mentions(Vec<Name>);

impl Visit for Mentions {
    fn visit_name(&mut self, name: &Name) {
        self.0.push(*name);
    }

    fn visit_literal(&mut self, literal: &Literal) {
        if let Literal::Static(name) = literal {
            self.0.push(*name);
        }
    }
}
