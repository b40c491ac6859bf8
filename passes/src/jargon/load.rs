//! Replaces each mention of a label by its address. The `label` keeps its slot.
//!
//! ```text
//! (goto L0) (label L0)  =>  (goto 1) (label L0)
//! ```

use pipeline_framework::{Context, Map, Pass, Result, Span};
use pipeline_ir::jargon::loaded::{self, Instruction, Translate};
use pipeline_ir::jargon::{Label, framed};

pub(super) struct Load;

impl Pass for Load {
    type From = framed::Program;
    type To = loaded::Program;
    const NAME: &'static str = "jargon-load";
    const SUMMARY: &'static str = "Replaces the labels in jumps and closures by addresses";

    fn run(&self, _: &Context, program: framed::Program) -> Result<loaded::Program> {
        let labels = program.code.iter().zip(0..).filter_map(|(it, address)| match *it.kind {
            framed::InstructionKind::Label { label } => Some((label, address)),
            _ => None,
        });
        Ok(Addresses(labels.collect()).program(program))
    }
}

struct Addresses(Map<Label, usize>);

impl Translate for Addresses {
    fn instruction_mk_closure(&mut self, at: Span, target: Label, captures: usize) -> Instruction {
        Instruction::mk_closure(at, self.0[&target], captures)
    }

    fn instruction_test(&mut self, at: Span, target: Label) -> Instruction {
        Instruction::test(at, self.0[&target])
    }

    fn instruction_case(&mut self, at: Span, target: Label) -> Instruction {
        Instruction::case(at, self.0[&target])
    }

    fn instruction_goto(&mut self, at: Span, target: Label) -> Instruction {
        Instruction::goto(at, self.0[&target])
    }
}
