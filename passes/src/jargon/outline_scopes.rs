//! Turns each scope within a routine into a function that is applied at once.
//!
//! ```text
//! (bind f) c swap pop  =>  (mk-closure L9) apply ... (label L9) (bind f) c swap pop return
//! ```
//!
//! A function's argument is then the only variable that it binds, so a frame has a fixed layout.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::jargon::Label;
use pipeline_ir::jargon::linear::{Instruction, InstructionKind as Kind, Program};

pub(super) const ONLY_ARGUMENTS: &str = "only-arguments-are-bound";

pub(super) struct OutlineScopes;

impl Rewrite for OutlineScopes {
    type Language = Program;
    const NAME: &'static str = "stack-outline-scopes";
    const SUMMARY: &'static str = "Makes each case arm and each let body an applied closure";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &[ONLY_ARGUMENTS];

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let (before, mut next_label) = (program.code.len(), first_unused_label(program));
        // `open` has the routine that is being read, then one for each scope that has not ended.
        let (mut routines, mut open) = (vec![Vec::new()], vec![0]);
        let mut rest = std::mem::take(&mut program.code).into_iter();
        while let Some(instruction) = rest.next() {
            let (at, current) = (instruction.span, open[open.len() - 1]);
            let is_at_entry = current > 0 && routines[current].len() == 1;
            match *instruction.kind {
                Kind::Bind { .. } if !is_at_entry => {
                    let label = Label(next_label);
                    next_label += 1;
                    routines[current]
                        .extend([Instruction::mk_closure(at, label), Instruction::apply(at)]);
                    open.push(routines.len());
                    routines.push(vec![Instruction::label(at, label), instruction]);
                }
                Kind::Swap if open.len() > 1 => {
                    routines[current].push(instruction);
                    routines[current]
                        .extend(rest.next().into_iter().chain([Instruction::return_(at)]));
                    open.pop();
                }
                Kind::Halt | Kind::Return => {
                    routines[current].push(instruction);
                    open = vec![routines.len()];
                    routines.push(Vec::new());
                }
                _ => routines[current].push(instruction),
            }
        }
        program.code = routines.into_iter().flatten().collect();
        Ok(program.code.len() > before)
    }
}

fn first_unused_label(program: &Program) -> u32 {
    let after = |instruction: &Instruction| match *instruction.kind {
        Kind::Label { label } => label.0 + 1,
        _ => 0,
    };
    program.code.iter().map(after).max().unwrap_or(0)
}
