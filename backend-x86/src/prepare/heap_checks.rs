//! Makes one heap check do for several allocations.
//!
//! ```text
//! reserve 16                     reserve 40
//! mov [r15 - 8], %a              mov [r15 - 32], %a
//! reserve 24             =>      mov [r15 - 8], %b
//! mov [r15 - 8], %b
//! ```
//!
//! They must be in one block, with nothing between them that can collect or call.

use pipeline_framework::{Context, Result, Rewrite};

use crate::abi::MAX_ALLOCATION;
use crate::x86::{self, Base, Inst, Memory, Opcode, Operand, Program, Reg, Virtual};

pub(crate) struct MergeHeapChecks;

impl Rewrite for MergeHeapChecks {
    type Language = Program<Virtual>;
    const NAME: &'static str = "merge-heap-checks";
    const SUMMARY: &'static str = "Makes one heap check do for a block's allocations";

    fn run(&self, _: &Context, program: &mut Program<Virtual>) -> Result<bool> {
        Ok(program.rewrite(&|function| {
            let size = function.size();
            function.blocks.iter_mut().for_each(|block| merge(&mut block.insts));
            function.size() < size
        }))
    }
}

fn merge(insts: &mut Vec<Inst>) {
    // The last check met, and its size. Walking backwards, an earlier check takes it over.
    let mut later: Option<(usize, i64)> = None;
    let mut merged = Vec::new();
    for position in (0..insts.len()).rev() {
        match (insts[position].opcode, insts[position].operands.first()) {
            (Opcode::Reserve, Some(&Operand::Int(mut bytes))) => {
                if let Some((end, more)) = later.filter(|it| bytes + it.1 <= MAX_ALLOCATION as i64)
                {
                    insts[position..end].iter_mut().for_each(|inst| move_down(inst, more as i32));
                    bytes += more;
                    insts[position].operands[0] = bytes.into();
                    merged.push(end);
                }
                later = Some((position, bytes));
            }
            (opcode, _) if opcode.enters_heap() || opcode.is_call() => later = None,
            _ => {}
        }
    }
    x86::remove_at(insts, merged);
}

fn move_down(inst: &mut Inst, bytes: i32) {
    for operand in &mut inst.operands {
        if let Operand::Memory(Memory { base: Base::Reg(Reg::R15), offset, .. }) = operand {
            *offset = offset.wrapping_sub(bytes);
        }
    }
}
