//! Gives each variable a register, by iterated coalescing (George and Appel, 1996).
//!
//! ```text
//! mov %n, rax                    mov %n:rax, rax
//! mov %m, %n             =>      mov %m:rbx, %n:rax
//! add %m, 1                      add %m:rbx, 1
//! imul %n, %m                    imul %n:rax, %m:rbx
//! ```
//!
//! Two variables *interfere* if one is written while the other is live, and then they need
//! different registers. Each round has up to four phases:
//!
//! 1. [`interference`] builds the graph, and weighs each variable by how often it is used.
//! 2. [`simplify`] takes the graph apart, merging the two ends of a move where that is safe.
//! 3. [`colour`] puts it together again, choosing registers.
//! 4. If some variables got none, [`spill`] moves them to memory and a new round starts.
//!
//! General and SSE variables never interfere, so one graph holds two separate colourings.

mod colour;
mod interference;
mod simplify;
mod spill;

use pipeline_framework::{Context, Diagnostic, Pass, Result};
use pipeline_ir::flow::{ControlFlow, Id};

use crate::x86::{Coloured, Function, Program, Reg, Virtual};
use crate::{homes, parallel};
use interference::Interference;
use spill::Spill;

pub(crate) struct AllocateRegisters;

impl Pass for AllocateRegisters {
    type From = Program<Virtual>;
    type To = Program<Coloured>;
    const NAME: &'static str = "regalloc";
    const SUMMARY: &'static str = "Colours variables with registers, by iterated coalescing";

    fn run(&self, _: &Context, mut program: Program<Virtual>) -> Result<Program<Coloured>> {
        let size = program.size();
        let results = parallel::map(program.functions.iter_mut().collect(), size, &allocate);
        results.into_iter().collect::<Result<()>>()?;
        Ok(program.into_form())
    }
}

fn allocate(function: &mut Function) -> Result<()> {
    let flow = ControlFlow::new(function);
    // Later variables carry a value to or from memory, so spilling them would gain nothing.
    let first_carrier = function.reg_count();
    loop {
        let constants = homes::constants(function);
        let spills = match Interference::new(function, &flow, &constants, first_carrier) {
            Ok(graph) => colour::choose(function, simplify::take_apart(graph)),
            Err(hopeless) => hopeless.into_iter().map(Spill::alone).collect(),
        };
        if spills.is_empty() {
            function.variables.iter_mut().for_each(|variable| variable.home = None);
            return Ok(());
        }
        let can_spill = |spill: &Spill| spill.variable.index() < first_carrier;
        let spills: Vec<Spill> = spills.into_iter().filter(can_spill).collect();
        if spills.is_empty() {
            let message = format!("in `{}`, too many machine registers are in use", function.name);
            return Err(Diagnostic::new(function.span, message));
        }
        spill::rewrite(function, &spills, &constants);
    }
}

/// The variables among the first `reg_count` registers.
fn variables(reg_count: usize) -> impl DoubleEndedIterator<Item = Reg> {
    (Reg::MACHINE_COUNT..reg_count).map(Reg::from_index)
}
