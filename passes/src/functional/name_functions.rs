//! Gives every lambda a name: `map (fun x -> e) list` becomes `map (let fun f x = e in f) list`.
//!
//! Later passes then meet one way to define a function, and can keep facts about each by its name.
//! A lambda that a `let` binds takes that name.

use pipeline_framework::{Context, Pass, Result, Span};
use pipeline_ir::core::named::{self, Binding, Expr, Function, Translate};
use pipeline_ir::core::{Binder, Type, Typing, functional};

pub(super) struct NameFunctions;

impl Pass for NameFunctions {
    type From = functional::Program;
    type To = named::Program;
    const NAME: &'static str = "name-functions";
    const SUMMARY: &'static str = "Binds every lambda to a name";

    fn run(&self, cx: &Context, program: functional::Program) -> Result<named::Program> {
        Ok(Namer { cx, typing: program.typing() }.program(program))
    }
}

struct Namer<'a> {
    cx: &'a Context,
    typing: Typing,
}

impl Namer<'_> {
    fn define(
        &mut self,
        at: Span,
        binder: Binder,
        params: Vec<Binder>,
        body: functional::Expr,
    ) -> Binding {
        Binding::functions(at, vec![Function::new(at, binder, params, self.expr(body))])
    }
}

impl Translate for Namer<'_> {
    fn expr_lambda(&mut self, at: Span, params: Vec<Binder>, body: functional::Expr) -> Expr {
        let ty = Type::function(params.iter().map(|param| param.ty), body.ty(&self.typing));
        let binder = Binder::new(self.cx.fresh("lambda"), ty);
        Expr::block(at, vec![self.define(at, binder, params, body)], Expr::var(at, binder.name))
    }

    fn binding_let(&mut self, at: Span, binder: Binder, value: functional::Expr) -> Binding {
        match *value.kind {
            functional::ExprKind::Lambda { params, body } => self.define(at, binder, params, body),
            _ => Binding::let_(at, binder, self.expr(value)),
        }
    }
}
