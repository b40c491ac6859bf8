//! Makes the program print its own value, by code that follows the value's type.
//!
//! ```text
//! (program int e)  =>  (program (let (x int) e (begin [(print-int x)] (print-text "\n"))))
//! ```
//!
//! Values then need no type at run time.

use pipeline_framework::{Context, Name, Pass, Result, Span};
use pipeline_ir::slang::printing::{Arm, Binder, Expr, Program, Translate};
use pipeline_ir::slang::{Side, Type, branching};

pub(super) struct PrintResult;

impl Pass for PrintResult {
    type From = branching::Program;
    type To = Program;
    const NAME: &'static str = "slang-print-result";
    const SUMMARY: &'static str = "Adds the code that prints the program's value";

    fn run(&self, cx: &Context, program: branching::Program) -> Result<Program> {
        Ok(Printer { cx, at: program.span }.program(program))
    }
}

struct Printer<'a> {
    cx: &'a Context,
    at: Span,
}

impl Translate for Printer<'_> {
    fn program(&mut self, program: branching::Program) -> Program {
        let value = self.expr(program.body);
        let body = self.named(&program.ty, value, |name| {
            Expr::begin(self.at, vec![self.print(&program.ty, name)], self.text("\n"))
        });
        Program::new(self.at, body)
    }
}

impl Printer<'_> {
    /// Code that prints the variable `name`.
    fn print(&self, ty: &Type, name: Name) -> Expr {
        let (at, value) = (self.at, Expr::var(self.at, name));
        match ty {
            Type::Unit => self.text("()"),
            Type::Bool => Expr::if_(at, value, self.text("true"), self.text("false")),
            Type::Int => Expr::print_int(at, value),
            Type::Arrow(..) => self.text("FUNCTION( ... )"),
            Type::Ref(_) => {
                self.bracketed("address(", vec![Expr::print_int(at, Expr::address(at, value))])
            }
            Type::Product(left, right) => {
                let part = |side, ty| {
                    let part = Expr::project(at, side, value.clone());
                    self.named(ty, part, |name| self.print(ty, name))
                };
                let parts = vec![part(Side::Left, left), self.text(", "), part(Side::Right, right)];
                self.bracketed("(", parts)
            }
            Type::Sum(left, right) => {
                Expr::case(at, value, self.arm("inl(", left), self.arm("inr(", right))
            }
        }
    }

    fn arm(&self, opening: &str, ty: &Type) -> Arm {
        let binder = self.binder(ty);
        let body = self.bracketed(opening, vec![self.print(ty, binder.name)]);
        Arm::new(self.at, binder, body)
    }

    fn bracketed(&self, opening: &str, mut parts: Vec<Expr>) -> Expr {
        parts.insert(0, self.text(opening));
        Expr::begin(self.at, parts, self.text(")"))
    }

    fn named(&self, ty: &Type, value: Expr, rest: impl FnOnce(Name) -> Expr) -> Expr {
        let binder = self.binder(ty);
        let rest = rest(binder.name);
        Expr::let_(self.at, binder, value, rest)
    }

    fn binder(&self, ty: &Type) -> Binder {
        Binder::new(self.at, self.cx.fresh("value"), ty.clone())
    }

    fn text(&self, text: &str) -> Expr {
        Expr::print_text(self.at, text.to_owned())
    }
}
