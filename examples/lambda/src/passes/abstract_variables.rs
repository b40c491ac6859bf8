//! Removes variables by bracket abstraction, with Turner's `B` and `C`.
//!
//! ```text
//! [x] x      =  I
//! [x] e      =  K e              if x is not in e
//! [x] (f a)  =  B f ([x] a)      if x is in a alone
//!            =  C ([x] f) a      if x is in f alone
//!            =  S ([x] f) ([x] a)
//! ```
//!
//! `[x] (f x)` is just `f` where that is sure to be a function: in `\x. 1 x` it is not.

use pipeline_framework::{Context, Name, Pass, Result, Span};

use crate::languages::Builtin;
use crate::languages::applicative::{Definition, Expr, ExprKind, Program};
use crate::languages::combinators::{self, Translate};

pub struct AbstractVariables;

impl Pass for AbstractVariables {
    type From = Program;
    type To = combinators::Program;
    const NAME: &'static str = "abstract-variables";
    const SUMMARY: &'static str = "Replaces variables by the combinators S, K, I, B and C";

    fn run(&self, _: &Context, program: Program) -> Result<combinators::Program> {
        Ok(AbstractVariables.program(program))
    }
}

impl Translate for AbstractVariables {
    fn definition(&mut self, definition: Definition) -> combinators::Definition {
        let Definition { span, name, params, body } = definition;
        let body = params.into_iter().rfold(body, |body, param| match abstract_over(param, body) {
            Abstracted::Uses(function) => function,
            Abstracted::Ignores(body) => call(span, Builtin::K, [body]),
        });
        combinators::Definition::new(span, name, self.expr(body))
    }

    fn expr_var(&mut self, _: Span, name: Name) -> combinators::Expr {
        unreachable!("`{name}` is a parameter, and each has been abstracted")
    }
}

enum Abstracted {
    /// The function that gives the term when it is applied to the variable.
    Uses(Expr),
    /// The term as it was, since the variable is not in it.
    Ignores(Expr),
}

fn abstract_over(variable: Name, term: Expr) -> Abstracted {
    use Abstracted::{Ignores, Uses};
    let at = term.span;
    let (function, argument) = match *term.kind {
        ExprKind::Var { name } if name == variable => return Uses(call(at, Builtin::I, [])),
        ExprKind::Apply { function, argument } => (function, argument),
        _ => return Ignores(term),
    };
    let is_variable = matches!(*argument.kind, ExprKind::Var { .. });
    match (abstract_over(variable, function), abstract_over(variable, argument)) {
        (Ignores(f), Ignores(a)) => Ignores(Expr::apply(at, f, a)),
        (Ignores(f), Uses(_)) if is_variable && missing_arguments(&f) > 0 => Uses(f),
        (Ignores(f), Uses(a)) => Uses(call(at, Builtin::B, [f, a])),
        (Uses(f), Ignores(a)) => Uses(call(at, Builtin::C, [f, a])),
        (Uses(f), Uses(a)) => Uses(call(at, Builtin::S, [f, a])),
    }
}

/// How many more arguments the term is known to wait for.
fn missing_arguments(term: &Expr) -> usize {
    match &*term.kind {
        ExprKind::Builtin { builtin } => builtin.arity(),
        ExprKind::Apply { function, .. } => missing_arguments(function).saturating_sub(1),
        _ => 0,
    }
}

fn call(at: Span, builtin: Builtin, args: impl IntoIterator<Item = Expr>) -> Expr {
    args.into_iter().fold(Expr::builtin(at, builtin), |function, it| Expr::apply(at, function, it))
}
