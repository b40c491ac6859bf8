//! Lists, at each instruction that can collect, the pointers that are live after it.
//!
//! ```text
//! call $f, rax                   call $f, rax, s0
//! reserve 24             =>      reserve 24, %tail.p1:rbx, s0
//! ```
//!
//! This is the last point at which the types of registers are known. The lists become the frame
//! maps, by which the collector finds and updates those pointers.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::{ControlFlow, Id, Liveness};
use pipeline_ir::machine::Ty;

use crate::x86::{Coloured, Function, Inst, LiveSet, Operand, Program, Reg, Role, Slot, Slots};

pub(crate) struct RecordRoots;

impl Rewrite for RecordRoots {
    type Language = Program<Coloured>;
    const NAME: &'static str = "record-roots";
    const SUMMARY: &'static str = "Uses liveness to list the pointers at each call and allocation";
    const NECESSARY: bool = true;

    fn run(&self, _: &Context, program: &mut Program<Coloured>) -> Result<bool> {
        Ok(program.rewrite(&record))
    }
}

fn record(function: &mut Function) -> bool {
    if !function.insts().any(|inst| inst.opcode.can_collect()) {
        return false;
    }
    let flow = ControlFlow::new(function);
    let Function { variables, slots, .. } = &*function;
    let is_pointer: Vec<bool> = [false; Reg::MACHINE_COUNT]
        .into_iter()
        .chain(variables.iter().map(|it| it.ty == Ty::Ptr))
        .collect();
    let holds_pointer: Vec<bool> = slots.iter().map(|&ty| ty == Ty::Ptr).collect();
    let of_regs = Liveness::of_some(function, &flow, |reg| is_pointer[reg.index()]);
    let of_slots = Liveness::of_some(&Slots(function), &flow, |slot| holds_pointer[slot.index()]);

    let mut regs = LiveSet::new(is_pointer.len());
    let mut slots = LiveSet::new(holds_pointer.len());
    let mut changed = false;
    for label in function.labels() {
        let insts = &mut function[label].insts;
        let Some(first) = insts.iter().position(|inst| inst.opcode.can_collect()) else { continue };
        regs.reset(of_regs.live_out(label));
        slots.reset(of_slots.live_out(label));
        for inst in insts[first..].iter_mut().rev() {
            inst.for_each_write(|reg| regs.remove(reg));
            if inst.opcode.can_collect() {
                changed |= add_roots(inst, regs.members(), slots.members());
            }
            inst.for_each_read(|reg| {
                if is_pointer[reg.index()] {
                    regs.insert(reg);
                }
            });
            for (slot, role) in inst.slots().filter(|(slot, _)| holds_pointer[slot.index()]) {
                if role == Role::Write { slots.remove(slot) } else { slots.insert(slot) }
            }
        }
    }
    changed
}

/// Adds those roots that `inst` does not list yet, and says whether there were any.
fn add_roots(inst: &mut Inst, regs: &[Reg], slots: &[Slot]) -> bool {
    let (mut regs, mut slots) = (regs.to_vec(), slots.to_vec());
    regs.sort_unstable();
    slots.sort_unstable();
    let listed = inst.operands.len();
    for root in regs.into_iter().map(Operand::Reg).chain(slots.into_iter().map(Operand::Slot)) {
        if !inst.operands[..listed].contains(&root) {
            inst.operands.push(root);
        }
    }
    inst.operands.len() > listed
}
