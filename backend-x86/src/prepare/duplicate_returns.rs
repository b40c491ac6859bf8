//! Replaces a jump to a short block that ends the function by a copy of that block.
//!
//! ```text
//! b1: jmp b3                     b1: mov rax, %r
//! b3: mov rax, %r        =>          ret rax
//!     ret rax
//! ```
//!
//! Besides saving the jump, this lets each path keep its result in the right register, and lets a
//! path that makes no call return without a frame.

use pipeline_framework::{Context, Result, Rewrite};

use crate::x86::{Block, Function, Opcode, Program, Virtual};

/// The most instructions to copy, not counting those that coalescing is likely to remove.
const LIMIT: usize = 3;

pub(crate) struct DuplicateReturns;

impl Rewrite for DuplicateReturns {
    type Language = Program<Virtual>;
    const NAME: &'static str = "duplicate-returns";
    const SUMMARY: &'static str = "Copies short returning blocks over the jumps to them";

    fn run(&self, _: &Context, program: &mut Program<Virtual>) -> Result<bool> {
        Ok(program.rewrite(&duplicate))
    }
}

fn duplicate(function: &mut Function) -> bool {
    let mut changed = false;
    for label in function.labels().rev() {
        if let Some(target) = function[label].jump_target()
            && is_short_return(&function[target])
        {
            let copy = function[target].insts.clone();
            function[label].insts.pop();
            function[label].insts.extend(copy);
            changed = true;
        }
    }
    if changed {
        function.remove_unreachable_blocks();
    }
    changed
}

fn is_short_return(block: &Block) -> bool {
    block.terminator().opcode == Opcode::Ret
        && block.insts.len() <= 3 * LIMIT
        && block.insts.iter().filter(|inst| inst.as_copy().is_none()).count() <= LIMIT
}
