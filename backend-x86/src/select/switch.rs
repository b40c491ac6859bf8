//! Switches: a binary search that ends in jump tables where the cases are dense, and in a few
//! comparisons where they are not.

use pipeline_ir::graph::{self, Terminator};
use pipeline_ir::machine::Ty;

use super::{Selector, label};
use crate::x86::{Block, Condition, Label, Opcode, Operand, Reg};

/// The fewest cases that are worth a table.
const TABLE_CASES: usize = 4;
/// The most table entries for each case.
const TABLE_SPARSENESS: i64 = 8;

type Case = (i64, Label);

#[derive(Clone, Copy)]
struct Search {
    subject: Reg,
    /// Where any other number goes, unless there is no other.
    default: Option<Label>,
}

impl Selector<'_> {
    pub fn switch(
        &mut self,
        subject: graph::Operand,
        cases: &[(i64, graph::Block)],
        default: graph::Block,
    ) {
        let mut cases: Vec<Case> = cases.iter().map(|&(key, to)| (key, label(to))).collect();
        cases.sort_unstable();
        let rest = &self.source[default];
        let is_exhaustive = rest.insts.is_empty()
            && rest.terminator == Terminator::Unreachable
            && !cases.is_empty();
        let default = (!is_exhaustive).then_some(label(default));
        let search = Search { subject: self.reg(subject), default };
        self.search(search, &cases);
    }

    /// Ends the present block with code that goes to the right one of `cases`.
    fn search(&mut self, search: Search, cases: &[Case]) {
        if let Some(only) = sole_target(search, cases) {
            return self.emit(Opcode::Jmp, &[only.into()]);
        }
        if cases.len() < TABLE_CASES {
            let (key, target) = cases[0];
            let rest = self.searching_block(search, &cases[1..]);
            return self.branch(search.subject, Condition::E, key, target, rest);
        }
        let (low, high) = (cases[0].0, cases[cases.len() - 1].0);
        let is_small = i32::try_from(low.unsigned_abs()).is_ok();
        if is_small && high.saturating_sub(low) < TABLE_SPARSENESS * cases.len() as i64 {
            return self.table(search, cases);
        }
        let (below, above) = cases.split_at(cases.len() / 2);
        let targets = [below, above].map(|half| self.searching_block(search, half));
        self.branch(search.subject, Condition::L, above[0].0, targets[0], targets[1]);
    }

    fn searching_block(&mut self, search: Search, cases: &[Case]) -> Label {
        sole_target(search, cases).unwrap_or_else(|| self.block_of(|it| it.search(search, cases)))
    }

    /// A new block, of the code that `fill` emits.
    fn block_of(&mut self, fill: impl FnOnce(&mut Self)) -> Label {
        let outer = std::mem::take(&mut self.code);
        fill(self);
        let insts = std::mem::replace(&mut self.code, outer);
        self.function.new_block(Block::new(insts))
    }

    fn branch(&mut self, reg: Reg, condition: Condition, key: i64, then: Label, otherwise: Label) {
        let key = self.reg_or_number(key.into());
        self.emit(Opcode::Cmp, &[reg.into(), key]);
        self.emit(Opcode::Branch(condition), &[then.into(), otherwise.into()]);
    }

    fn table(&mut self, Search { subject, default }: Search, cases: &[Case]) {
        // A few more entries save a subtraction.
        let low = if (0..TABLE_SPARSENESS).contains(&cases[0].0) { 0 } else { cases[0].0 };
        let last = cases[cases.len() - 1].0 - low;
        let index = if low == 0 { subject } else { self.offset_from(subject, -low as i32) };
        let table = self.temporary(Ty::Int);
        let mut operands: Vec<Operand> = vec![table.into(), index.into()];
        operands.resize(last as usize + 3, default.unwrap_or(cases[0].1).into());
        cases.iter().for_each(|&(key, to)| operands[(key - low) as usize + 2] = to.into());
        let dispatch = |selector: &mut Self| {
            selector.emit(Opcode::Table, &[table.into()]);
            selector.emit(Opcode::Switch, &operands);
        };
        let Some(default) = default else { return dispatch(self) };
        let within = self.block_of(dispatch);
        self.branch(index, Condition::Be, last, within, default);
    }
}

fn sole_target(search: Search, cases: &[Case]) -> Option<Label> {
    let first = search.default.or(cases.first().map(|case| case.1))?;
    cases.iter().all(|case| case.1 == first).then_some(first)
}
