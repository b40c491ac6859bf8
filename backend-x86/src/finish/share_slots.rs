//! Lets slots that are never live together share one word of the frame.
//!
//! ```text
//! mov s0, rax                    mov s0, rax
//! add rbx, s0            =>      add rbx, s0
//! mov s1, rbx                    mov s0, rbx
//! ```
//!
//! Each slot's life is taken to be one interval of the code, and one scan packs the intervals. That
//! stays linear where thousands of slots are live at once, as a graph would not. The roots have been
//! recorded, so a word may hold a pointer at one time and a number at another.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::{ControlFlow, Id, Liveness, Table};

use crate::x86::{Allocated, Function, Operand, Program, Slot, Slots};

pub(crate) struct ShareSlots;

impl Rewrite for ShareSlots {
    type Language = Program<Allocated>;
    const NAME: &'static str = "share-slots";
    const SUMMARY: &'static str = "Packs spill slots that are never live together into one";

    fn run(&self, _: &Context, program: &mut Program<Allocated>) -> Result<bool> {
        Ok(program.rewrite(&share))
    }
}

fn share(function: &mut Function) -> bool {
    if function.slots.len() < 2 {
        return false;
    }
    let mut shared = Table::new(function.slots.len(), Slot::from_index(0));
    let mut types = Vec::new();
    // The words in use, the one that comes free soonest first.
    let mut busy_until: BinaryHeap<Reverse<(usize, Slot)>> = BinaryHeap::new();
    for (start, end, slot) in intervals(function) {
        shared[slot] = match busy_until.peek() {
            Some(&Reverse((last, word))) if last < start => {
                busy_until.pop();
                word
            }
            _ => {
                types.push(function.slots[slot.index()]);
                Slot::from_index(types.len() - 1)
            }
        };
        busy_until.push(Reverse((end, shared[slot])));
    }
    if types.len() == function.slots.len() {
        return false;
    }
    function.slots = types;
    for operand in function.insts_mut().flat_map(|inst| &mut inst.operands) {
        if let Operand::Slot(slot) = operand {
            *slot = shared[*slot];
        }
    }
    true
}

/// The first and last point at which each slot is in use, in order of the first.
fn intervals(function: &Function) -> Vec<(usize, usize, Slot)> {
    let flow = ControlFlow::new(function);
    let liveness = Liveness::new(&Slots(function), &flow);
    let mut intervals = Vec::new();
    let mut positions = Table::new(function.slots.len(), None);
    let mut point = 0;
    let mut note = |slot: Slot| {
        point += 1;
        let position = *positions[slot].get_or_insert_with(|| {
            intervals.push((point, point, slot));
            intervals.len() - 1
        });
        intervals[position].1 = point;
    };
    for &label in flow.reverse_postorder() {
        liveness.live_in(label).iter().for_each(|&slot| note(slot));
        function[label].insts.iter().flat_map(|inst| inst.slots()).for_each(|(slot, _)| note(slot));
        liveness.live_out(label).iter().for_each(|&slot| note(slot));
    }
    intervals
}
