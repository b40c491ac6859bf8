//! Lifts each run of lambdas to a definition, which takes its free variables as first parameters.
//!
//! ```text
//! \a. a (\b c. a + c)  =>  inner a b c = a + c;  outer a = a (inner a);  outer
//! ```
//!
//! The result is reduced lazily, which gives the same answer wherever another strategy gives one.

use pipeline_framework::{Context, Name, OrderedSet, Pass, Result, Span};

use crate::languages::lifted::{Definition, Expr, Program, Translate};
use crate::languages::plain;

pub struct LiftLambdas;

impl Pass for LiftLambdas {
    type From = plain::Program;
    type To = Program;
    const NAME: &'static str = "lift-lambdas";
    const SUMMARY: &'static str = "Turns lambdas into supercombinators at the top level";

    fn run(&self, cx: &Context, program: plain::Program) -> Result<Program> {
        Ok(Lifter { cx, definitions: Vec::new(), used: OrderedSet::default() }.program(program))
    }
}

struct Lifter<'a> {
    cx: &'a Context,
    definitions: Vec<Definition>,
    /// The variables that the innermost lambda has used so far.
    used: OrderedSet<Name>,
}

impl Translate for Lifter<'_> {
    fn program(&mut self, program: plain::Program) -> Program {
        let body = self.expr(program.body);
        Program::new(program.span, std::mem::take(&mut self.definitions), body)
    }

    fn expr_var(&mut self, at: Span, name: Name) -> Expr {
        self.used.insert(name);
        Expr::var(at, name)
    }

    fn expr_lambda(&mut self, at: Span, param: Name, mut body: plain::Expr) -> Expr {
        let mut params = vec![param];
        while let plain::ExprKind::Lambda { param, body: inner } = *body.kind {
            params.push(param);
            body = inner;
        }
        let outer = std::mem::take(&mut self.used);
        let body = self.expr(body);
        let mut free = std::mem::replace(&mut self.used, outer);
        free.retain(|name| !params.contains(name));

        let name = self.cx.fresh("lambda");
        let params = free.iter().copied().chain(params).collect();
        self.definitions.push(Definition::new(at, name, params, body));
        free.into_iter().fold(Expr::global(at, name), |function, variable| {
            Expr::apply(at, function, self.expr_var(at, variable))
        })
    }
}
