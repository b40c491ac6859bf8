//! Splits a `match` with `exception` cases into a handler around its subject and a plain match.
//!
//! `match e with p -> a | exception q -> b` becomes
//! `join k v = (match v with p -> a) in try jump k e with q -> b`, so that `a` runs outside the
//! handler and in tail position. A case that has patterns of both kinds shares its body by a join.

use pipeline_framework::{Context, Diagnostic, Name, Result, Rewrite, Span};
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::ml::typed::{Binding, Clause, Expr, ExprKind, Pattern, PatternKind, Program};

pub(crate) struct ExpandExceptionCases;

impl Rewrite for ExpandExceptionCases {
    type Language = Program;
    const NAME: &'static str = "expand-exception-cases";
    const SUMMARY: &'static str =
        "Splits a match with `exception` cases into a handler and a match";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &["no-attempt"];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut changed = Ok(false);
        program.rewrite_exprs(&mut |expr| {
            let ExprKind::Attempt { ty, subject, clauses, fallback } = &mut *expr.kind else {
                return;
            };
            let mut cases = Cases::default();
            clauses.drain(..).for_each(|clause| cases.add(cx, clause));
            if cases.values.is_empty() {
                changed = Err(Diagnostic::new(expr.span, "this match has no case for a value"));
            } else if let Ok(changed) = &mut changed {
                *changed = true;
            }
            *expr = cases.around(cx, expr.span, *ty, subject.take(), fallback.take());
        });
        changed
    }
}

#[derive(Default)]
struct Cases {
    values: Vec<Clause>,
    exceptions: Vec<Clause>,
    /// The guards of the cases of both kinds, as functions.
    guards: Vec<Binding>,
    /// Their bodies.
    shared: Vec<(Name, Vec<Binder>, Expr)>,
}

impl Cases {
    fn add(&mut self, cx: &Context, Clause { span: at, pattern, guard, body }: Clause) {
        let variables = pattern.variables();
        match split(pattern) {
            [Some(value), Some(exception)] => {
                let label = cx.fresh("case");
                let guard = guard.map(|guard| self.guard_function(cx, &variables, guard));
                for (mut pattern, clauses) in
                    [(value, &mut self.values), (exception, &mut self.exceptions)]
                {
                    let names = pattern.freshen(cx, &variables);
                    let args: Vec<_> =
                        variables.iter().map(|it| Expr::var(at, names[&it.name])).collect();
                    let call = |guard| {
                        Expr::apply(
                            at,
                            Expr::var(at, guard),
                            [&args[..], &[Expr::unit(at)]].concat(),
                        )
                    };
                    clauses.push(Clause::new(
                        at,
                        pattern,
                        guard.map(call),
                        Expr::jump(at, label, args),
                    ));
                }
                self.shared.push((label, variables, body));
            }
            [Some(pattern), None] => self.values.push(Clause::new(at, pattern, guard, body)),
            [None, pattern] => {
                self.exceptions.extend(pattern.map(|it| Clause::new(at, it, guard, body)))
            }
        }
    }

    fn guard_function(&mut self, cx: &Context, variables: &[Binder], mut guard: Expr) -> Name {
        let at = guard.span;
        let names = variables.iter().map(|it| (it.name, cx.fresh(it.name))).collect();
        guard.rename(&names);
        let mut params: Vec<_> =
            variables.iter().map(|it| Binder::new(names[&it.name], it.ty)).collect();
        params.push(Binder::new(cx.fresh("unit"), Type::UNIT));
        let binder = Binder::new(
            cx.fresh("guard"),
            Type::function(params.iter().map(|it| it.ty), Type::BOOL),
        );
        self.guards.push(Binding::let_(at, binder, Expr::lambda(at, params, guard)));
        binder.name
    }

    fn around(self, cx: &Context, at: Span, ty: Type, subject: Expr, fallback: Expr) -> Expr {
        let (label, value) = (cx.fresh("returned"), Binder::new(cx.fresh("value"), ty));
        let attempt = Expr::catch(
            at,
            cx.fresh("exception"),
            Expr::jump(at, label, vec![subject]),
            self.exceptions,
        );
        let matched = Expr::match_(at, Expr::var(at, value.name), self.values, fallback);
        let mut whole = Expr::join(at, label, vec![value], matched, attempt);
        for (label, params, body) in self.shared {
            whole = Expr::join(at, label, params, body, whole);
        }
        Expr::sequence(at, self.guards, whole)
    }
}

/// The alternatives for values, and those for exceptions.
fn split(pattern: Pattern) -> [Option<Pattern>; 2] {
    let either = |left, right| match (left, right) {
        (Some(left), Some(right)) => Some(Pattern::or(pattern.span, left, right)),
        (left, right) => Option::or(left, right),
    };
    match *pattern.kind {
        PatternKind::Exception { pattern } => [None, Some(pattern)],
        PatternKind::Or { left, right } => {
            let ([value, exception], [other_value, other_exception]) = (split(left), split(right));
            [either(value, other_value), either(exception, other_exception)]
        }
        kind => [Some(Pattern::new(pattern.span, kind)), None],
    }
}
