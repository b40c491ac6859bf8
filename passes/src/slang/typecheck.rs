//! Refuses ill-typed programs, and writes down the types that later passes need.
//!
//! ```text
//! (ref (equal x 1))  =>  (ref bool (equal int x 1))
//! ```
//!
//! The rules are those by which every later member of the family is checked.

use pipeline_framework::{Context, Pass, Result};
use pipeline_ir::slang::{annotate, surface, typed};

pub(super) struct Typecheck;

impl Pass for Typecheck {
    type From = surface::Program;
    type To = typed::Program;
    const NAME: &'static str = "slang-typecheck";
    const SUMMARY: &'static str = "Checks scope and types, and writes the implicit types down";

    fn run(&self, _: &Context, program: surface::Program) -> Result<typed::Program> {
        annotate(&program)
    }
}
