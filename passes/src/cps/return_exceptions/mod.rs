//! Returns the exceptions that are likely to be caught, instead of raising them.
//!
//! ```text
//! find: jump raise [Not_found]          find: jump return [undefined true Not_found]
//!       jump return [x]                       jump return [x false undefined]
//! call find [] found absent             call find [] k absent
//!                                       k x raised e: if raised (jump absent [e]) (jump found [x])
//! ```
//!
//! A raise skips returns, so the processor then mispredicts those that are left. A test after each
//! call costs far less wherever exceptions steer the program, and [`choose`] guesses where that is.
//! Handlers stay in force for whatever is still raised.

mod choose;

use pipeline_framework::{Context, Name, Result, Rewrite, Set};
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::cps::first_order::{Expr, Function, Program, Transfer, TransferKind};
use pipeline_ir::cps::{Atom, Target};

use super::calls::sites;
use super::support::{atoms, variable};
use super::writer::Writer;
use choose::Choice;

pub(super) struct ReturnExceptions;

impl Rewrite for ReturnExceptions {
    type Language = Program;
    const NAME: &'static str = "return-exceptions";
    const SUMMARY: &'static str = "Returns the exceptions that steer a program, instead of raising";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let choice = choose::choose(program);
        for function in &mut program.functions {
            let is_chosen = choice.results.contains_key(&function.name);
            if is_chosen || sites(function).any(|site| choice.results.contains_key(&site.callee)) {
                let mut writer = Writer::new(cx, function.span);
                test_after_calls(&mut writer, &choice, function, is_chosen);
                function.body.extend(writer.finish());
                if is_chosen {
                    return_both_ways(&mut writer, &choice.unlikely, function);
                    function.body.extend(writer.finish());
                }
                function.sort();
            }
        }
        Ok(!choice.results.is_empty())
    }
}

/// Makes each call of a chosen function look at how it ended.
fn test_after_calls(
    writer: &mut Writer<'_>,
    choice: &Choice,
    function: &mut Function,
    is_chosen: bool,
) {
    let cx = writer.cx;
    for continuation in &mut function.body {
        let at = continuation.end.span;
        if let TransferKind::Call { callee, next, handler, .. } = &mut *continuation.end.kind
            && let Some(results) = choice.results.get(callee)
            && !(is_chosen && (*next, *handler) == (Target::Return, Target::Raise))
        {
            let results: Vec<Binder> = results.iter().map(|&ty| variable(cx, ty)).collect();
            let has_raised = Binder::new(cx.fresh("raised"), Type::BOOL);
            let exception = Binder::new(cx.fresh("exception"), Type::exception());
            let [test, raised, returned] =
                ["test", "raised", "returned"].map(|role| cx.fresh(role));
            writer.at = at;
            writer.open(test, [&results[..], &[has_raised, exception]].concat());
            let (then, otherwise) = (Target::Local(raised), Target::Local(returned));
            writer.end(Transfer::if_(at, Atom::Var(has_raised.name), then, otherwise));
            writer.open(raised, Vec::new());
            writer.end(Transfer::jump(at, *handler, atoms(&[exception])));
            writer.open(returned, Vec::new());
            writer.end(Transfer::jump(at, *next, atoms(&results)));
            *next = Target::Local(test);
        }
    }
}

/// Gives `function` two more results: whether it has raised, and what.
fn return_both_ways(writer: &mut Writer<'_>, unlikely: &Set<Name>, function: &mut Function) {
    let (cx, at) = (writer.cx, function.span);
    let (succeed, fail) = (cx.fresh("succeed"), cx.fresh("fail"));
    for continuation in &mut function.body {
        match &mut *continuation.end.kind {
            TransferKind::Call { next: Target::Return, handler: Target::Raise, .. } => {}
            TransferKind::Jump { target: target @ Target::Raise, args } => {
                if args[0].var().is_none_or(|name| !unlikely.contains(&name)) {
                    *target = Target::Local(fail);
                }
            }
            _ => continuation.end.change_targets(|target| {
                if *target == Target::Return {
                    *target = Target::Local(succeed);
                }
            }),
        }
    }
    writer.at = at;
    let results: Vec<Binder> = function.results.iter().map(|&ty| variable(cx, ty)).collect();
    writer.open(succeed, results.clone());
    let mut args = atoms(&results);
    args.extend([
        Atom::Bool(false),
        writer.bind(Type::exception(), Expr::undefined(at, Type::exception())),
    ]);
    writer.end(Transfer::jump(at, Target::Return, args));

    let exception = Binder::new(cx.fresh("exception"), Type::exception());
    writer.open(fail, vec![exception]);
    let mut args: Vec<Atom> =
        results.iter().map(|it| writer.bind(it.ty, Expr::undefined(at, it.ty))).collect();
    args.extend([Atom::Bool(true), Atom::Var(exception.name)]);
    writer.end(Transfer::jump(at, Target::Return, args));
    function.results.extend([Type::BOOL, Type::exception()]);
}
