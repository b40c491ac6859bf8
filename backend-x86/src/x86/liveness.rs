//! Opens a function's registers, and its slots, to [`Liveness`](pipeline_ir::flow::Liveness).

use pipeline_ir::flow::{Access, Graph, Id, Liveness, Table, Variables};

use super::function::Function;
use super::instruction::{Inst, Label, Operand, Slot};
use super::opcode::Role;
use super::register::Reg;

impl Variables for Function {
    type Variable = Reg;

    fn variable_count(&self) -> usize {
        self.reg_count()
    }

    fn for_each_access(&self, label: Label, mut visit: impl FnMut(Reg, Access<Label>)) {
        for inst in &self[label].insts {
            inst.for_each_read(|reg| visit(reg, Access::Read));
            inst.for_each_write(|reg| visit(reg, Access::Write));
        }
    }
}

impl Function {
    /// Which variables are live across some call.
    pub(crate) fn live_across_calls(&self, liveness: &Liveness<Label, Reg>) -> Table<Reg, bool> {
        let mut crosses = self.reg_table(false);
        let mut live = LiveSet::new(self.reg_count());
        for label in self.labels() {
            let insts = &self[label].insts;
            let Some(first) = insts.iter().position(|inst| inst.opcode.is_call()) else { continue };
            live.reset(liveness.live_out(label));
            for inst in insts[first..].iter().rev() {
                if inst.opcode.is_call() {
                    // Once marked they can be forgotten, which keeps the walk linear.
                    live.members().iter().for_each(|&reg| crosses[reg] = reg.is_variable());
                    live.reset(&[]);
                }
                live.step_back(inst);
            }
        }
        crosses
    }
}

/// A function seen as reading and writing its slots.
pub(crate) struct Slots<'a>(pub &'a Function);

impl Graph for Slots<'_> {
    type Node = Label;

    fn node_count(&self) -> usize {
        self.0.node_count()
    }

    fn for_each_successor(&self, label: Label, visit: impl FnMut(Label)) {
        self.0.for_each_successor(label, visit);
    }
}

impl Variables for Slots<'_> {
    type Variable = Slot;

    fn variable_count(&self) -> usize {
        self.0.slots.len()
    }

    fn for_each_access(&self, label: Label, mut visit: impl FnMut(Slot, Access<Label>)) {
        for (slot, role) in self.0[label].insts.iter().flat_map(Inst::slots) {
            visit(slot, if role == Role::Write { Access::Write } else { Access::Read });
        }
    }
}

impl Inst {
    /// The slots among its operands, and what it does with each.
    pub fn slots(&self) -> impl Iterator<Item = (Slot, Role)> {
        self.operands.iter().enumerate().filter_map(|(position, operand)| match *operand {
            Operand::Slot(slot) => Some((slot, self.role(position))),
            _ => None,
        })
    }
}

/// What is live at one point, during a walk backwards through a block. Every operation costs time
/// for the members alone, however many others there could be.
pub(crate) struct LiveSet<T> {
    members: Vec<T>,
    position: Table<T, u32>,
}

impl<T: Id> LiveSet<T> {
    pub fn new(capacity: usize) -> Self {
        LiveSet { members: Vec::new(), position: Table::new(capacity, 0) }
    }

    pub fn members(&self) -> &[T] {
        &self.members
    }

    pub fn contains(&self, item: T) -> bool {
        self.members.get(self.position[item] as usize) == Some(&item)
    }

    pub fn insert(&mut self, item: T) {
        if !self.contains(item) {
            self.position[item] = self.members.len() as u32;
            self.members.push(item);
        }
    }

    pub fn remove(&mut self, item: T) {
        if self.contains(item) {
            let position = self.position[item];
            self.position[self.members[self.members.len() - 1]] = position;
            self.members.swap_remove(position as usize);
        }
    }

    /// Makes `items` the only members.
    pub fn reset(&mut self, items: &[T]) {
        self.members.clear();
        items.iter().for_each(|&item| self.insert(item));
    }
}

impl LiveSet<Reg> {
    /// Goes from what is live after `inst` to what is live before it.
    pub fn step_back(&mut self, inst: &Inst) {
        inst.for_each_write(|reg| self.remove(reg));
        inst.for_each_read(|reg| self.insert(reg));
    }
}
