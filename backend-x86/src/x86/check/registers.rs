//! Validates an allocation, sharing no reasoning with the allocator.
//!
//! It runs the function symbolically, tracking which variables have their current value in each
//! register. An instruction that reads a variable must find it in the register that it was given. A
//! machine register counts as a variable that is given itself.

use pipeline_framework::Result;
use pipeline_ir::flow::{self, ControlFlow, Dataflow, Direction};

use super::fault_at;
use crate::x86::function::Function;
use crate::x86::instruction::{Inst, Label};
use crate::x86::register::Reg;

/// Sorted pairs of a register and a variable whose value it holds.
type Contents = Vec<(Reg, Reg)>;

struct Tracker<'a>(&'a Function);

pub(super) fn check(function: &Function, flow: &ControlFlow<Label>) -> Result<()> {
    let tracker = Tracker(function);
    let solution = flow::solve(flow, &tracker);
    for label in function.labels() {
        let mut contents = solution.arriving[label].clone().unwrap_or_default();
        for inst in &function[label].insts {
            let mut lost = None;
            inst.for_each_read(|reg| {
                let is_absent = |place| contents.binary_search(&(place, reg)).is_err();
                lost = lost.or(function.register_of(reg).is_some_and(is_absent).then_some(reg));
            });
            if let Some(reg) = lost {
                let problem = format!("{} has been overwritten", function.show_reg(reg));
                return Err(fault_at(function, inst, &problem));
            }
            tracker.execute(inst, &mut contents);
        }
    }
    Ok(())
}

impl Tracker<'_> {
    fn execute(&self, inst: &Inst, contents: &mut Contents) {
        if inst.opcode.is_call() {
            contents.clear();
        }
        let stays = inst
            .as_copy()
            .is_some_and(|(to, from)| self.0.register_of(to) == self.0.register_of(from));
        inst.for_each_write(|reg| {
            let Some(place) = self.0.register_of(reg) else { return };
            if !stays {
                let start = contents.partition_point(|&(held_in, _)| held_in < place);
                let end = contents.partition_point(|&(held_in, _)| held_in <= place);
                contents.drain(start..end);
            }
            if let Err(position) = contents.binary_search(&(place, reg)) {
                contents.insert(position, (place, reg));
            }
        });
    }
}

impl Dataflow<Label> for Tracker<'_> {
    type Fact = Contents;
    const DIRECTION: Direction = Direction::Forward;

    fn boundary(&self) -> Contents {
        Contents::new()
    }

    fn join(&self, contents: &mut Contents, other: &Contents) {
        contents.retain(|pair| other.binary_search(pair).is_ok());
    }

    fn transfer(&self, label: Label, contents: &mut Contents) {
        self.0[label].insts.iter().for_each(|inst| self.execute(inst, contents));
    }
}
