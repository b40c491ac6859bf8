//! Checks tree-shaped code.

use pipeline_framework::{Diagnostic, Name, Result, Span};

use super::shape::{Names, Shape};
use crate::jargon::languages::nested::{Code, Instruction, InstructionKind as Kind, Program};

pub(in crate::jargon) fn nested(program: &Program) -> Result<()> {
    piece(&mut Names::default(), program.span, &program.code, 0)
}

/// Checks code that starts with `values` on the stack.
fn piece(names: &mut Names, span: Span, code: &[Instruction], values: usize) -> Result<()> {
    let mut shape = Shape::default();
    shape.values = values;
    let mut rest = code.iter().enumerate();
    while let Some((position, instruction)) = rest.next() {
        let at = instruction.span;
        let mut next_is = |wanted: Kind| rest.next().is_some_and(|next| *next.1.kind == wanted);
        let (taken, given) = match &*instruction.kind {
            Kind::Operate { operation } => (operation.arity(), 1),
            Kind::Lookup { name } => names.require(at, *name).map(|()| (0, 1))?,
            Kind::Bind { name } => shape.bind(names, at, *name, position).map(|()| (0, 0))?,
            Kind::Swap => shape.unbind(names, at, next_is(Kind::Pop)).map(|()| (0, 0))?,
            Kind::Pop => (1, 0),
            Kind::Apply if next_is(Kind::Swap) && next_is(Kind::Pop) => (2, 1),
            Kind::Apply => return Err(Diagnostic::new(at, "`swap` and `pop` must follow `apply`")),
            Kind::MkClosure { body } => function(names, None, body).map(|()| (0, 1))?,
            Kind::MkRec { name, body } => function(names, Some(*name), body).map(|()| (0, 1))?,
            Kind::Test { then, otherwise } => both(names, [then, otherwise], 0).map(|()| (1, 1))?,
            Kind::Case { left, right } => both(names, [left, right], 1).map(|()| (1, 1))?,
            Kind::While { condition, body } => {
                both(names, [condition, body], 0).map(|()| (0, 1))?
            }
        };
        shape.exchange(at, taken, given)?;
    }
    shape.finish(span)
}

fn both(names: &mut Names, codes: [&Code; 2], values: usize) -> Result<()> {
    codes.into_iter().try_for_each(|code| piece(names, code.span, &code.instructions, values))
}

fn function(names: &mut Names, own: Option<Name>, body: &Code) -> Result<()> {
    let misshapen =
        || Diagnostic::new(body.span, "a function runs from `bind` to `swap` and `pop`");
    let [first, inner @ .., swap, pop] = &body.instructions[..] else { return Err(misshapen()) };
    let (Kind::Bind { name }, Kind::Swap, Kind::Pop) = (&*first.kind, &*swap.kind, &*pop.kind)
    else {
        return Err(misshapen());
    };
    let bound = own.into_iter().chain([*name]);
    bound.clone().for_each(|name| names.bind(name));
    piece(names, body.span, inner, 0)?;
    bound.for_each(|name| names.unbind(name));
    Ok(())
}
