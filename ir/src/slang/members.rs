//! Gives the members of the family the one type checker and the one interpreter.

use pipeline_framework::syntax::convert;
use pipeline_framework::{Language, Result, Stop, World};

use super::eval::eval;
use super::languages::{branching, printing, surface, typed};
use super::typing::check;
use super::union::any;

/// Checks the scope and types of a parsed program, and writes down the types that it leaves unsaid.
pub fn annotate(program: &surface::Program) -> Result<typed::Program> {
    let mut program: any::Program = convert(program)?;
    program.ty = Some(check(&mut program)?);
    convert(&program)
}

/// A parsed program may be ill-typed, so it is checked and run once it is annotated.
impl Language for surface::Program {}

macro_rules! typed_members {
    ($($language:ident),+) => {$(
        impl Language for $language::Program {
            fn check(&self) -> Result<()> {
                check(&mut convert(self)?).map(drop)
            }

            fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
                eval(&convert(self).expect("the union has every form"), world)
            }
        }
    )+};
}

typed_members!(typed, branching, printing);
