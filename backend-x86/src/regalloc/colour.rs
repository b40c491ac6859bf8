//! Chooses registers, for the nodes in the reverse of the order in which they were removed.
//!
//! The choice is *biased*: of the free colours, a node takes the one that saves the most moves. This
//! recovers many of the moves that the coalescing tests were too cautious to merge.

use pipeline_ir::flow::{Id, Table};

use super::simplify::Simplified;
use super::spill::Spill;
use super::variables;
use crate::x86::{Function, Reg};

struct Painter {
    simplified: Simplified,
    registers: Table<Reg, Option<Reg>>,
}

/// Gives every variable its register, or else says which to spill.
pub(super) fn choose(function: &mut Function, simplified: Simplified) -> Vec<Spill> {
    let mut painter = Painter { simplified, registers: function.reg_table(None) };
    (0..Reg::MACHINE_COUNT).map(Reg::from_index).for_each(|reg| painter.registers[reg] = Some(reg));
    while let Some(node) = painter.simplified.removed.pop() {
        painter.paint(node);
    }
    let Painter { simplified: Simplified { graph, leaders, .. }, registers } = painter;
    let uncoloured = variables(graph.reg_count).filter(|&it| registers[leaders[it]].is_none());
    let mut spills: Vec<_> =
        uncoloured.map(|variable| Spill { variable, group: leaders[variable] }).collect();
    if spills.is_empty() {
        variables(graph.reg_count).for_each(|it| function[it].register = registers[leaders[it]]);
    }
    // A brief member of a group is better left to carry the value than spilled with the rest.
    let is_worthwhile = |spill: &Spill| graph.nodes[spill.variable].is_in_the_way;
    if spills.iter().any(is_worthwhile) {
        spills.retain(is_worthwhile);
    }
    spills
}

impl Painter {
    fn paint(&mut self, node: Reg) {
        let Simplified { graph, leaders, .. } = &self.simplified;
        let data = &graph.nodes[node];
        let taken = data.neighbours.iter().filter_map(|&other| self.registers[leaders[other]]);
        let free = taken.fold(data.colours & !data.forbidden, |free, reg| free & !reg.bit());
        self.registers[node] = self.best(node, free);
    }

    /// The colour among `free` that is likely to save the most moves.
    fn best(&self, node: Reg, free: u32) -> Option<Reg> {
        let mut savings = [0.0; Reg::MACHINE_COUNT];
        for (partner, weight) in self.partners(node) {
            if let Some(register) = self.registers[partner] {
                savings[register.index()] += weight;
                continue;
            }
            // The partner will choose later. It can follow suit only with a colour that it may have.
            let forbidden = self.simplified.graph.nodes[partner].forbidden;
            Reg::members(free & forbidden).for_each(|reg| savings[reg.index()] -= weight / 2.0);
            for (further, further_weight) in self.partners(partner).take(4) {
                if let Some(register) = self.registers[further] {
                    savings[register.index()] += weight.min(further_weight) / 2.0;
                }
            }
        }
        // Arguments and results start at the low registers, so a tie leaves those for others.
        Reg::members(free).max_by(|a, b| savings[a.index()].total_cmp(&savings[b.index()]))
    }

    /// The other end of each move of `node`, and the move's weight.
    fn partners(&self, node: Reg) -> impl Iterator<Item = (Reg, f32)> {
        let Simplified { graph, leaders, moves, .. } = &self.simplified;
        moves[node].iter().filter_map(move |&position| {
            let copy = graph.moves[position as usize];
            let other = copy.ends.map(|end| leaders[end]).into_iter().find(|&end| end != node)?;
            Some((other, copy.weight))
        })
    }
}
