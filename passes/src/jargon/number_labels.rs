//! Numbers labels in the order in which they stand, so that a listing is easy to follow.
//!
//! ```text
//! (goto L7) (label L7) (label L2)  =>  (goto L0) (label L0) (label L1)
//! ```

use pipeline_framework::{Context, Map, Result, Rewrite};
use pipeline_ir::jargon::Label;
use pipeline_ir::jargon::linear::{InstructionKind, Program, VisitMut};

pub(super) struct NumberLabels;

impl Rewrite for NumberLabels {
    type Language = Program;
    const NAME: &'static str = "stack-number-labels";
    const SUMMARY: &'static str = "Numbers labels in the order in which they stand";

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let labels = program.code.iter().filter_map(|instruction| match *instruction.kind {
            InstructionKind::Label { label } => Some(label),
            _ => None,
        });
        let mut numbers = Numbers(labels.zip((0..).map(Label)).collect());
        numbers.visit_program(program);
        Ok(numbers.0.iter().any(|(old, new)| old != new))
    }
}

struct Numbers(Map<Label, Label>);

impl VisitMut for Numbers {
    fn visit_label(&mut self, label: &mut Label) {
        *label = self.0[label];
    }
}
