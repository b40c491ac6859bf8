//! The reducer's steps: fewer functions, statics, edges and instructions.

use pipeline_framework::Verdict;
use pipeline_ir::flow::Id;
use pipeline_ir::machine::Static;

use super::function::Function;
use super::instruction::{Inst, Label};
use super::opcode::Opcode;

type Judge<'a> = dyn FnMut(Vec<Static>, Vec<Function>) -> Verdict + 'a;

#[derive(Clone)]
struct Parts {
    statics: Vec<Static>,
    functions: Vec<Function>,
}

struct Shrinker<'a, 'b> {
    best: Parts,
    judge: &'a mut Judge<'b>,
    is_stopped: bool,
}

pub(super) fn program(statics: &[Static], functions: &[Function], judge: &mut Judge<'_>) {
    let best = Parts { statics: statics.to_vec(), functions: functions.to_vec() };
    let mut shrinker = Shrinker { best, judge, is_stopped: false };
    for function in (0..functions.len()).rev() {
        shrinker.cut_edges(function);
        shrinker.attempt(|parts| join_blocks(&mut parts.functions[function]));
        for block in 0..shrinker.best.functions[function].blocks.len() {
            shrinker.remove_runs(|parts| &mut parts.functions[function].blocks[block].insts, 1);
        }
        shrinker.copies_to_constants(function);
    }
    shrinker.remove_runs(|parts| &mut parts.functions, 0);
    shrinker.remove_runs(|parts| &mut parts.statics, 0);
}

impl Shrinker<'_, '_> {
    /// Tries the program as `edit` leaves it, if `edit` says that it changed something.
    fn attempt(&mut self, edit: impl FnOnce(&mut Parts) -> bool) -> bool {
        if self.is_stopped {
            return false;
        }
        let mut candidate = self.best.clone();
        if !edit(&mut candidate) {
            return false;
        }
        let verdict = (self.judge)(candidate.statics.clone(), candidate.functions.clone());
        self.is_stopped = verdict == Verdict::Stop;
        if verdict == Verdict::Keep {
            self.best = candidate;
        }
        verdict == Verdict::Keep
    }

    /// Removes ever shorter runs from a list, sparing its `kept` last items.
    fn remove_runs<T>(&mut self, list: impl Fn(&mut Parts) -> &mut Vec<T>, kept: usize) {
        let mut length = list(&mut self.best).len() - kept;
        while length > 0 {
            let mut end = list(&mut self.best).len() - kept;
            while end > 0 {
                let start = end.saturating_sub(length);
                self.attempt(|parts| list(parts).drain(start..end).count() > 0);
                end = start;
            }
            length /= 2;
        }
    }

    /// Makes each block go nowhere, or to just one of its successors.
    fn cut_edges(&mut self, function: usize) {
        let mut position = 0;
        while let Some(block) = self.best.functions[function].blocks.get(position) {
            let old = block.terminator().clone();
            let jumps = old.labels().map(|to| Inst::new(old.span, Opcode::Jmp, &[to.into()]));
            for new in std::iter::once(Inst::new(old.span, Opcode::Ud2, &[])).chain(jumps) {
                let replace = |parts: &mut Parts| {
                    let function = &mut parts.functions[function];
                    *function.blocks[position].terminator_mut() = new.clone();
                    function.remove_unreachable_blocks();
                    true
                };
                if new != old && self.attempt(replace) {
                    break;
                }
            }
            position += 1;
        }
    }

    /// Makes moves read zero, which frees what they read before to be removed.
    fn copies_to_constants(&mut self, function: usize) {
        for position in 0..self.best.functions[function].size() {
            self.attempt(|parts| match parts.functions[function].insts_mut().nth(position) {
                Some(inst) if inst.opcode == Opcode::Mov => {
                    std::mem::replace(&mut inst.operands[1], 0.into()) != 0.into()
                }
                _ => false,
            });
        }
    }
}

/// Joins each block to the one that it jumps to, if nothing else goes there.
fn join_blocks(function: &mut Function) -> bool {
    let mut entries = function.block_table(0);
    function.insts().flat_map(Inst::labels).for_each(|label| entries[label] += 1);
    let count = function.blocks.len();
    for label in (0..count).map(Label::from_index) {
        while let Some(next) = function[label].jump_target()
            && next != label
            && entries[next] == 1
        {
            let end = Inst::new(function.span, Opcode::Ud2, &[]);
            let insts = std::mem::replace(&mut function[next].insts, vec![end]);
            function[label].insts.pop();
            function[label].insts.extend(insts);
        }
    }
    function.remove_unreachable_blocks();
    function.blocks.len() < count
}
