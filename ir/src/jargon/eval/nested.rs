//! The machine for tree-shaped code. Beside its stack it has the code that is yet to run.

use pipeline_framework::{Stop, World};

use super::named_stack::NamedStack;
use super::trace::Trace;
use crate::jargon::languages::nested::{Code, Instruction, InstructionKind as Kind, Program};
use crate::slang::scope::Value;

pub(in crate::jargon) fn nested(program: &Program, world: &mut World<'_>) -> Result<(), Stop> {
    let (mut stack, mut pending) = (NamedStack::new(), Pending(vec![Task::Run(&program.code)]));
    let mut trace = Trace::default();
    while let Some(task) = pending.0.pop() {
        match task {
            Task::Run([]) => {}
            Task::Run([instruction, rest @ ..]) => {
                trace.state(world, || {
                    vec![format!("next = {}", head(instruction)), format!("stack = {stack}")]
                });
                world.step()?;
                pending.run(rest);
                step(world, &mut stack, &mut pending, instruction)?;
            }
            Task::Decide { condition, body } if stack.pop().scalar()?.truth()? => {
                pending.0.extend([task, Task::Run(&condition.instructions), Task::Discard]);
                pending.run(&body.instructions);
            }
            Task::Decide { .. } => stack.push(Value::UNIT),
            Task::Discard => stack.discard(),
        }
    }
    trace.state(world, || vec!["halted".to_owned(), format!("stack = {stack}")]);
    stack.print_result(world);
    Ok(())
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Run(&'a [Instruction]),
    /// Go round a loop again if the top value is true.
    Decide {
        condition: &'a Code,
        body: &'a Code,
    },
    Discard,
}

/// What is yet to be done, the next task last.
struct Pending<'a>(Vec<Task<'a>>);

fn step<'a>(
    world: &mut World<'_>,
    stack: &mut NamedStack<&'a Code>,
    pending: &mut Pending<'a>,
    instruction: &'a Instruction,
) -> Result<(), Stop> {
    match &*instruction.kind {
        Kind::Operate { operation } => stack.operate(world, *operation)?,
        Kind::Lookup { name } => stack.look_up(*name)?,
        Kind::Bind { name } => stack.bind(*name),
        Kind::Swap => stack.swap(),
        Kind::Pop => stack.discard(),
        Kind::MkClosure { body } => stack.make_closure(None, body),
        Kind::MkRec { name, body } => stack.make_closure(Some(*name), body),
        Kind::Apply => {
            let body = stack.apply(|stack| pending.leave_scopes_early(stack))?;
            pending.run(&body.instructions);
        }
        Kind::Test { then, otherwise } => {
            pending
                .run(&if stack.pop().scalar()?.truth()? { then } else { otherwise }.instructions);
        }
        Kind::Case { left, right } => {
            let (side, value) = stack.pop().injected()?;
            stack.push(value);
            pending.run(&side.pick(left, right).instructions);
        }
        Kind::While { condition, body } => {
            pending.0.push(Task::Decide { condition, body });
            pending.run(&condition.instructions);
        }
    }
    Ok(())
}

impl<'a> Pending<'a> {
    fn run(&mut self, code: &'a [Instruction]) {
        if !code.is_empty() {
            self.0.push(Task::Run(code));
        }
    }

    /// Takes off the `swap` and `pop` that come next, if they do.
    fn take_scope_end(&mut self) -> Option<&'a [Instruction]> {
        let &Task::Run(code) = self.0.last()? else { return None };
        let (end, rest) = code.split_at_checked(2).filter(|_| *code[0].kind == Kind::Swap)?;
        self.0.pop();
        self.run(rest);
        Some(end)
    }

    /// Before a call, drops the environments that would be dropped straight after its own.
    fn leave_scopes_early(&mut self, stack: &mut NamedStack<&'a Code>) {
        if stack.is_deep()
            && let Some(own) = self.take_scope_end()
        {
            while self.take_scope_end().is_some() {
                stack.discard();
            }
            self.run(own);
        }
    }
}

/// An instruction without the code inside it.
fn head(instruction: &Instruction) -> String {
    let text = format!("{instruction:?}");
    text.split_once("(code").map_or(text.clone(), |(head, _)| format!("{} ...)", head.trim_end()))
}
