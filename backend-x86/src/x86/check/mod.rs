//! The checker of the x86 languages.
//!
//! - Names are distinct and defined, and there is a `main`.
//! - Each instruction is one that the machine has, and each block ends in its only terminator.
//! - The entry reaches every block, and nothing goes to the entry.
//! - Flags are read only after a comparison in the same block.
//! - Until frames are placed, a block with several predecessors is reached only by `jmp`, so that
//!   there is a place for code on every edge.
//! - Nothing is read before it is written, and every read finds its value in its register.
//! - In `x86`, the frame has one size at each point, and covers what is done with it.

mod frames;
mod instructions;
mod registers;

use pipeline_framework::{Diagnostic, Name, Result, Set, Span};
use pipeline_ir::flow::{ControlFlow, Graph, Id, Liveness};
use pipeline_ir::machine::{Literal, Static};

use super::function::Function;
use super::instruction::{Inst, Label};
use super::liveness::Slots;
use super::opcode::Opcode;

/// Which of the languages a program is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Virtual,
    Coloured,
    Allocated,
    Framed,
}

/// What a program defines.
struct Names {
    statics: Set<Name>,
    functions: Set<Name>,
}

pub(super) fn program(statics: &[Static], functions: &[Function], stage: Stage) -> Result<()> {
    let names = Names {
        statics: distinct(statics.iter().map(|object| (object.name, Span::NONE)))?,
        functions: distinct(functions.iter().map(|function| (function.name, function.span)))?,
    };
    if !names.functions.contains(&Name::new("main", 0)) {
        return Err(Diagnostic::new(Span::NONE, "there is no function `main`"));
    }
    for literal in statics.iter().flat_map(|object| object.object.literals()) {
        if let Literal::Static(name) = literal
            && !names.statics.contains(name)
        {
            return Err(Diagnostic::new(Span::NONE, format!("there is no static `{name}`")));
        }
    }
    functions.iter().try_for_each(|function| {
        instructions::check(function, &names, stage)?;
        let flow = ControlFlow::new(function);
        edges(function, &flow, stage)?;
        written_before_read(function, &flow)?;
        registers::check(function, &flow)?;
        if stage == Stage::Framed { frames::check(function, &flow) } else { Ok(()) }
    })
}

fn distinct(definitions: impl Iterator<Item = (Name, Span)>) -> Result<Set<Name>> {
    let mut names = Set::default();
    for (name, span) in definitions {
        if !names.insert(name) {
            return Err(Diagnostic::new(span, format!("`{name}` is defined twice")));
        }
    }
    Ok(names)
}

pub(super) fn variables_exist(function: &Function) -> Result<()> {
    let mut all_exist = true;
    for inst in function.insts() {
        inst.clone().for_each_reg_mut(|reg, _| all_exist &= reg.index() < function.reg_count());
    }
    if all_exist { Ok(()) } else { Err(fault(function, "a variable is not declared")) }
}

fn edges(function: &Function, flow: &ControlFlow<Label>, stage: Stage) -> Result<()> {
    if !flow.predecessors(function.entry()).is_empty() {
        return Err(fault(function, "a block goes to the entry"));
    }
    for label in function.labels() {
        let first = &function[label].insts[0];
        let sources = flow.predecessors(label);
        let ends_in = |source: &Label, opcode| function[*source].terminator().opcode == opcode;
        let is_invoked = sources.iter().any(|source| ends_in(source, Opcode::Invoke));
        let problem = if !flow.is_reachable(label) {
            "is never reached"
        } else if is_invoked != (first.opcode == Opcode::Land) || is_invoked && sources.len() > 1 {
            "must start with `land` exactly if an `invoke`, and nothing else, goes to it"
        } else if stage != Stage::Framed
            && sources.len() > 1
            && !sources.iter().all(|source| ends_in(source, Opcode::Jmp))
        {
            "has several predecessors, so each must end in `jmp`"
        } else {
            continue;
        };
        return Err(fault_at(function, first, &format!("{label} {problem}")));
    }
    Ok(())
}

fn written_before_read(function: &Function, flow: &ControlFlow<Label>) -> Result<()> {
    let entry = function.entry();
    let (regs, slots) = (Liveness::new(function, flow), Liveness::new(&Slots(function), flow));
    let reg = regs.live_in(entry).first().map(|&reg| function.show_reg(reg).to_string());
    match reg.or_else(|| slots.live_in(entry).first().map(ToString::to_string)) {
        Some(place) => Err(fault(function, &format!("{place} can be read before it is written"))),
        None => Ok(()),
    }
}

fn fault(function: &Function, problem: &str) -> Diagnostic {
    Diagnostic::new(function.span, format!("in `{}`, {problem}", function.name))
}

fn fault_at(function: &Function, inst: &Inst, problem: &str) -> Diagnostic {
    Diagnostic::new(inst.span, format!("in `{}`, {problem}", function.name))
        .note(format!("the instruction is `{}`", function.show(inst)))
}
