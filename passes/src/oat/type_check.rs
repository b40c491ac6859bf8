//! Gives each Oat variable its value's type, and refuses a program that is not well typed.
//!
//! ```text
//! (declare big (binary gt n 9))  =>  (let big bool (binary gt n 9))
//! ```
//!
//! Once every variable has a type, the rules are those of the typed language's own checker.

use pipeline_framework::{Context, Language, Name, Pass, Result, Span};
use pipeline_ir::oat::typed::{Expr, Param, Program, Stmt, Translate};
use pipeline_ir::oat::{Type, Typing, scoped};

pub(super) struct TypeCheck;

impl Pass for TypeCheck {
    type From = scoped::Program;
    type To = Program;
    const NAME: &'static str = "type-oat";
    const SUMMARY: &'static str = "Infers the types of Oat's variables, and checks every use";

    fn run(&self, _: &Context, program: scoped::Program) -> Result<Program> {
        let signatures = program.functions.iter().map(|it| (it.name, &it.params[..], it.result));
        let program = Annotator(Typing::new(&program.globals, signatures)?).program(program);
        program.check().map(|()| program)
    }
}

struct Annotator(Typing);

impl Translate for Annotator {
    fn param(&mut self, param: Param) -> Param {
        self.0.declare(param.name, param.ty);
        param
    }

    fn stmt_declare(&mut self, at: Span, name: Name, value: Expr) -> Stmt {
        // The checker finds a fault in the value again, and reports the first of the program.
        let ty = self.0.expr(&value).unwrap_or(Type::INT);
        self.0.declare(name, ty);
        Stmt::let_(at, name, ty, value)
    }
}
