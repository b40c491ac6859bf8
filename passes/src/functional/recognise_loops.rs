//! Turns a function's tail calls to itself into a loop.
//!
//! ```text
//! fun sum step n total = if n = 0 then total else sum step (n - step) (total + n)
//! fun sum step n' total' = loop again (n = n', total = total')
//!                            if n = 0 then total else jump again (n - step) (total + n)
//! ```
//!
//! Parameters that no such call changes stay outside the loop. A function that has no other calls
//! to itself is then not recursive, so `inline` can copy it: that is how `List.iter f` becomes a
//! loop with the body of `f` inside. Mutual recursion is left for the CPS stage.

use pipeline_framework::{Context, Name, Result, Rewrite};
use pipeline_ir::core::Binder;
use pipeline_ir::core::named::{Expr, ExprKind, Function, Program, VisitMut};

use super::shapes::{for_each_tail, take, uses_of, variable};

pub(super) struct RecogniseLoops;

impl Rewrite for RecogniseLoops {
    type Language = Program;
    const NAME: &'static str = "recognise-loops";
    const SUMMARY: &'static str = "Turns a function's tail calls to itself into a loop";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut looper = Looper { cx, changed: false };
        looper.visit_program(program);
        Ok(looper.changed)
    }
}

struct Looper<'a> {
    cx: &'a Context,
    changed: bool,
}

impl VisitMut for Looper<'_> {
    fn visit_function(&mut self, function: &mut Function) {
        function.walk_mut(self);
        let Some(varies) = varying_params(function) else { return };
        let label = self.cx.fresh("again");
        let Function { binder, params, body, .. } = function;
        for_each_self_call(body, binder.name, params.len(), &mut |call, args| {
            let varying = args.into_iter().zip(&varies).filter(|(_, varies)| **varies);
            Expr::jump(call.span, label, varying.map(|(arg, _)| arg).collect())
        });

        let (mut inner, mut outer) = (Vec::new(), Vec::new());
        for (param, _) in params.iter_mut().zip(&varies).filter(|(_, varies)| **varies) {
            inner.push(*param);
            *param = Binder::new(self.cx.fresh(param.name), param.ty);
            outer.push(*param);
        }
        *body = Expr::loop_(body.span, label, inner, uses_of(body.span, &outer), take(body));
        self.changed = true;
    }
}

/// For each parameter, whether a tail call to the function changes it; nothing if there is no such call.
fn varying_params(function: &mut Function) -> Option<Vec<bool>> {
    let Function { binder, params, body, .. } = function;
    let mut varies = None;
    for_each_self_call(body, binder.name, params.len(), &mut |call, args| {
        let varies = varies.get_or_insert_with(|| vec![false; params.len()]);
        for (index, arg) in args.iter().enumerate() {
            varies[index] |= variable(arg) != Some(params[index].name);
        }
        Expr::apply(call.span, Expr::var(call.span, binder.name), args)
    });
    varies
}

/// Replaces each tail call of `name` with `arity` arguments by what `replace` makes of them.
fn for_each_self_call(
    body: &mut Expr,
    name: Name,
    arity: usize,
    replace: &mut dyn FnMut(&Expr, Vec<Expr>) -> Expr,
) {
    for_each_tail(body, &mut |tail| match &mut *tail.kind {
        ExprKind::Apply { function, args }
            if variable(function) == Some(name) && args.len() == arity =>
        {
            let args = std::mem::take(args);
            *tail = replace(tail, args);
        }
        ExprKind::Try { handler, .. } => for_each_self_call(handler, name, arity, replace),
        _ => {}
    });
}
