//! What is likely to happen next to each variable that is live into a block.

use pipeline_ir::flow::Table;

use super::Crossings;
use crate::x86::{Label, LiveSet, Reg};

/// Two probabilities for a variable's value.
#[derive(Clone, Copy, Default)]
pub(super) struct Outlook {
    /// That it is read before any call: the chance that leaving it at home costs a reload.
    pub read: f32,
    /// That it meets a call: the chance that leaving it unsaved costs a store.
    pub call: f32,
}

/// The outlook of each variable, in the order of the block's live variables.
///
/// At the head of a loop it covers one trip and what follows the loop. A variable that the loop
/// does not touch thus counts once for each exit, rather than once for each trip.
pub(super) fn outlooks(crossings: &Crossings<'_>, has_loops: bool) -> Table<Label, Vec<Outlook>> {
    let Crossings { function, flow, liveness, .. } = crossings;
    let mut outlooks: Table<Label, Vec<Outlook>> = function.block_table(Vec::new());
    let mut present = function.reg_table(Outlook::default());
    let mut touched = LiveSet::new(function.reg_count());
    // The first sweep finds nothing along back edges. The second sees the next trip.
    for is_second in [false, true].into_iter().take(1 + usize::from(has_loops)) {
        for &label in flow.reverse_postorder().iter().rev() {
            if liveness.live_in(label).is_empty() || is_second && crossings.is_loop_head(label) {
                continue;
            }
            liveness.live_out(label).iter().for_each(|&reg| present[reg] = Outlook::default());
            let total: f32 = flow.successors(label).iter().map(|&to| function[to].weight).sum();
            for &to in flow.successors(label) {
                let (share, trips) = (function[to].weight / total, crossings.trips(to));
                for (&reg, outlook) in liveness.live_in(to).iter().zip(&outlooks[to]) {
                    present[reg].read += share * (trips * outlook.read).min(1.0);
                    present[reg].call += share * (trips * outlook.call).min(1.0);
                }
            }
            touched.reset(liveness.live_out(label));
            step_back(crossings, label, &mut present, &mut touched);
            outlooks[label] = liveness.live_in(label).iter().map(|&reg| present[reg]).collect();
        }
    }
    outlooks
}

/// Carries `present` from the end of `label` to its start. `touched` holds the live variables whose
/// outlook a call would change.
fn step_back(
    crossings: &Crossings<'_>,
    label: Label,
    present: &mut Table<Reg, Outlook>,
    touched: &mut LiveSet<Reg>,
) {
    for inst in crossings.function[label].insts.iter().rev() {
        if inst.opcode.is_call() {
            touched
                .members()
                .iter()
                .for_each(|&reg| present[reg] = Outlook { read: 0.0, call: 1.0 });
            touched.reset(&[]);
        }
        inst.for_each_write(|reg| present[reg] = Outlook::default());
        inst.for_each_read(|reg| present[reg].read = 1.0);
        touched.step_back(inst);
    }
}

impl Crossings<'_> {
    pub fn is_loop_head(&self, label: Label) -> bool {
        self.flow.predecessors(label).last().is_some_and(|&it| self.flow.is_retreating(it, label))
    }

    /// How many times `label` runs each time that control comes to it from outside its loop.
    fn trips(&self, label: Label) -> f32 {
        if !self.is_loop_head(label) {
            return 1.0;
        }
        let sources = self.flow.predecessors(label).iter();
        let entries = sources.take_while(|&&from| !self.flow.is_retreating(from, label));
        let entered: f32 = entries.map(|&from| self.function[from].weight).sum();
        (self.function[label].weight / entered).max(1.0)
    }
}
