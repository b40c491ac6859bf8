//! Chooses where each variable is on entering each block.

use pipeline_ir::flow::{Id, Table};

use super::outlook::{self, Outlook};
use super::{Crossings, Insertions, Walker};
use crate::x86::{Label, Reg};

/// Where a variable's present value is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Register,
    Home,
    Both,
}

// Factors that settle near ties. Code on an edge may need a jump of its own, so it counts for more
// than code that waits until it is needed; but what is done before a loop frees a register in it.
const ON_EDGE: f32 = 1.1;
const BEFORE_LOOP: f32 = 0.8;

pub(super) struct Plan<'a> {
    crossings: &'a Crossings<'a>,
    outlooks: Table<Label, Vec<Outlook>>,
    /// The places of the variables that are live into each block, and out of it.
    entries: Table<Label, Vec<Place>>,
    exits: Table<Label, Vec<Place>>,
    insertions: Vec<Insertions>,
}

impl<'a> Plan<'a> {
    pub fn new(crossings: &'a Crossings<'a>) -> Plan<'a> {
        let Crossings { function, flow, liveness, .. } = crossings;
        let has_loops = function.labels().any(|label| crossings.is_loop_head(label));
        let mut plan = Plan {
            crossings,
            outlooks: outlook::outlooks(crossings, has_loops),
            entries: function.block_table(Vec::new()),
            exits: function.block_table(Vec::new()),
            insertions: vec![Insertions::new(); function.blocks.len()],
        };
        let mut walker = Walker::new(crossings);
        // The first round knows nothing of what comes along back edges. The second does.
        for _ in 0..1 + usize::from(has_loops) {
            for &label in flow.reverse_postorder() {
                plan.entries[label] = plan.entry(label);
                plan.insertions[label.index()] = walker.walk(label, &plan.entries[label]);
                let live_out = liveness.live_out(label).iter();
                plan.exits[label] = live_out.map(|&variable| walker.place(variable)).collect();
            }
        }
        plan
    }

    /// The code for each block, with what its edge into a join needs.
    pub fn insertions(mut self) -> Vec<Insertions> {
        let Crossings { function, liveness, .. } = self.crossings;
        for label in function.labels() {
            let Some(next) = function[label].jump_target() else { continue };
            let (end, span) = (function[label].insts.len() - 1, function[label].terminator().span);
            let changes = self.exits[label].iter().zip(&self.entries[next]);
            let mut code: Vec<_> = (liveness.live_in(next).iter().zip(changes))
                .filter_map(|(&reg, (&from, &to))| self.crossings.transfer(reg, from, to, span))
                .collect();
            // Stores first, as they free registers.
            code.sort_by_key(|inst| !inst.operands[0].is_stored());
            self.insertions[label.index()].extend(code.into_iter().map(|inst| (end, inst)));
        }
        self.insertions
    }

    fn entry(&self, label: Label) -> Vec<Place> {
        let Crossings { flow, liveness, .. } = self.crossings;
        let live_in = liveness.live_in(label).iter();
        match *flow.predecessors(label) {
            [only] => live_in.map(|&variable| self.exit_place(only, variable)).collect(),
            _ => (0..live_in.len()).map(|position| self.cheapest(label, position)).collect(),
        }
    }

    fn exit_place(&self, label: Label, variable: Reg) -> Place {
        let live_out = self.crossings.liveness.live_out(label);
        live_out
            .binary_search(&variable)
            .map_or(Place::Home, |position| self.exits[label][position])
    }

    /// The best place at `join` for the live variable at `position`.
    fn cheapest(&self, join: Label, position: usize) -> Place {
        let Crossings { function, flow, .. } = self.crossings;
        let is_loop_head = self.crossings.is_loop_head(join);
        let (mut reloads, mut stores) = (0.0, 0.0);
        for &from in flow.predecessors(join) {
            let is_before_loop = is_loop_head && !flow.is_retreating(from, join);
            let cost = function[from].weight * if is_before_loop { BEFORE_LOOP } else { ON_EDGE };
            match self.exits[from].get(position) {
                Some(Place::Home) => reloads += cost,
                Some(Place::Register) => stores += cost,
                _ => {}
            }
        }
        let Outlook { read, call } = self.outlooks[join][position];
        let (later_reloads, later_stores) =
            (function[join].weight * read, function[join].weight * call);
        let choices = [
            (Place::Both, reloads + stores),
            (Place::Home, stores + later_reloads),
            (Place::Register, reloads + later_stores),
        ];
        choices.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Place::Both, |best| best.0)
    }
}
