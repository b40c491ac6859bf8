//! The steps by which a reducer makes a `cfg` or `ssa` program smaller, the largest first.

use std::ops::ControlFlow::{self, Break, Continue};

use pipeline_framework::{Name, Set, Verdict};

use super::analysis::Site;
use super::block::{Block, Terminator};
use super::function::{Function, Program};
use super::instruction::{Inst, Op, Operand, Value};
use super::{Replacements, check};
use crate::flow::Id;
use crate::machine::{Literal, Ty};

/// Sweeps once over `program`, showing `judge` each smaller one and going on from those it keeps.
pub(super) fn shrink(
    program: Program<()>,
    is_ssa: bool,
    judge: &mut dyn FnMut(&Program<()>) -> Verdict,
) {
    if check(&program.statics, &program.functions, is_ssa).is_ok() {
        let _ = Sweep { program, is_ssa, judge }.sweep();
    }
}

struct Sweep<'a> {
    program: Program<()>,
    is_ssa: bool,
    judge: &'a mut dyn FnMut(&Program<()>) -> Verdict,
}

/// A change to one function, which says whether it applied.
type Edit<'a> = &'a dyn Fn(&mut Function) -> bool;

impl Sweep<'_> {
    fn sweep(&mut self) -> ControlFlow<()> {
        self.offer(self.program.clone())?;
        let names: Vec<Name> = self.program.functions.iter().rev().map(|it| it.name).collect();
        for step in
            [Self::cut_branches, Self::drop_instructions, Self::inline_calls, Self::drop_phis]
        {
            names.iter().try_for_each(|&name| step(self, name))?;
        }
        Continue(())
    }

    fn cut_branches(&mut self, name: Name) -> ControlFlow<()> {
        let mut index = 0;
        while let Some(function) = self.function(name).filter(|it| index < it.blocks.len()) {
            let block = Block::from_index(index);
            let zeros = function.results.iter().map(|&ty| Literal::zero(ty).into());
            let mut endings = vec![Terminator::Return(zeros.collect())];
            endings.extend(function[block].terminator.successors().take(8).map(Terminator::Jump));
            for ending in endings {
                if self.edit(name, &|function| end_with(function, block, &ending))? {
                    break;
                }
            }
            index += 1;
        }
        Continue(())
    }

    /// Drops runs of instructions, from the whole function down to single ones.
    fn drop_instructions(&mut self, name: Name) -> ControlFlow<()> {
        let count = |sweep: &Self| sweep.function(name).map_or(0, |it| it.insts().count());
        let (mut size, is_ssa) = (count(self), self.is_ssa);
        while size > 0 {
            let mut end = count(self);
            while end > 0 {
                let run = end.saturating_sub(size)..end;
                let choices: &[Stand] = if size == 1 {
                    &[Stand::Zero, Stand::Operand, Stand::One]
                } else {
                    &[Stand::Zero]
                };
                for &stand in choices {
                    if self
                        .edit(name, &|function| drop_run(function, run.clone(), stand, is_ssa))?
                    {
                        break;
                    }
                }
                end = run.start;
            }
            size = if size == 1 { 0 } else { size.div_ceil(2) };
        }
        Continue(())
    }

    /// Moves a function into a caller, which saves its head and its return if it has no other.
    fn inline_calls(&mut self, name: Name) -> ControlFlow<()> {
        let Some(caller) = self.function(name).filter(|_| self.is_ssa) else { return Continue(()) };
        let program = self.program.clone();
        let find = |name| program.functions.iter().find(|it| it.name == name);
        for (site, callee) in caller.calls().collect::<Vec<_>>() {
            let is_invoke = |function: &Function| {
                matches!(
                    (site, &function[site.block()].terminator),
                    (Site::Terminator(_), Terminator::Invoke { .. })
                )
            };
            let Some(callee) = find(callee) else { continue };
            let results_of = |name| find(name).map_or_else(Vec::new, |it| it.results.clone());
            let inline = |function: &mut Function| {
                let is_allowed = !(is_invoke(function) && callee.calls_functions());
                is_allowed.then(|| function.inline_call(site, callee, &results_of)).is_some()
            };
            if self.edit(name, &inline)? {
                break;
            }
        }
        Continue(())
    }

    fn drop_phis(&mut self, name: Name) -> ControlFlow<()> {
        let phis = self
            .function(name)
            .into_iter()
            .flat_map(|it| it.blocks.values())
            .flat_map(|it| &it.phis);
        for phi in phis.cloned().collect::<Vec<_>>() {
            for &(_, operand) in phi.incoming.iter().take(2) {
                let replace = |function: &mut Function| {
                    let mut replacements = Replacements::default();
                    replacements.insert(phi.result, operand);
                    replacements.apply(function)
                };
                self.edit(name, &replace)?;
            }
        }
        Continue(())
    }

    fn function(&self, name: Name) -> Option<&Function> {
        self.program.functions.iter().find(|function| function.name == name)
    }

    fn edit(&mut self, name: Name, edit: Edit<'_>) -> ControlFlow<(), bool> {
        let mut candidate = self.program.clone();
        let function = candidate.functions.iter_mut().find(|function| function.name == name);
        if function.and_then(|function| edit(function).then(|| function.tidy())).is_none() {
            return Continue(false);
        }
        self.offer(candidate)
    }

    /// Shows the judge `candidate` without what it does not use, if that is valid and smaller.
    fn offer(&mut self, mut candidate: Program<()>) -> ControlFlow<(), bool> {
        candidate.remove_unused();
        let is_valid = || check(&candidate.statics, &candidate.functions, self.is_ssa).is_ok();
        if weight(&candidate) >= weight(&self.program) || !is_valid() {
            return Continue(false);
        }
        match (self.judge)(&candidate) {
            Verdict::Keep => self.program = candidate,
            Verdict::Discard => return Continue(false),
            Verdict::Stop => return Break(()),
        }
        Continue(true)
    }
}

/// The number of lines, then of operands and edges. Every step that is offered lowers it.
fn weight(program: &Program<()>) -> (usize, usize) {
    let (mut lines, mut parts) = (program.statics.len(), 0);
    for function in &program.functions {
        lines += 2 + function.blocks.len() + function.size();
        function.for_each_operand(|operand| parts += 1 + usize::from(operand.as_value().is_some()));
        parts +=
            function.blocks.values().map(|it| it.terminator.successors().count()).sum::<usize>();
    }
    (lines, parts)
}

fn end_with(function: &mut Function, block: Block, ending: &Terminator) -> bool {
    // A jump to a landing stands for a call that gave zeros.
    if let Terminator::Jump(target) = *ending
        && function[target].is_landing()
    {
        let Inst { span, results, .. } = function[target].insts.remove(0);
        for result in results {
            let zero = Op::Copy(Literal::zero(function.ty(result)).into());
            function[target].insts.insert(0, Inst::new(span, [result], zero));
        }
    }
    std::mem::replace(&mut function[block].terminator, ending.clone()) != *ending
}

/// What stands in for the result of an instruction that is dropped.
#[derive(Clone, Copy)]
enum Stand {
    Zero,
    One,
    /// Its first operand of the same type.
    Operand,
}

impl Stand {
    fn for_result(self, function: &Function, op: &Op, result: Value) -> Option<Operand> {
        let (ty, mut first) = (function.ty(result), None);
        op.for_each_operand(|operand| {
            first = first.or(Some(operand).filter(|&it| function.ty(it) == ty))
        });
        match self {
            Stand::Zero => Some(Literal::zero(ty).into()),
            Stand::One => (ty == Ty::Int).then_some(1.into()),
            Stand::Operand => first,
        }
    }
}

/// Drops the instructions whose positions in the function are in `run`.
fn drop_run(
    function: &mut Function,
    run: std::ops::Range<usize>,
    stand: Stand,
    is_ssa: bool,
) -> bool {
    let mut assigned = Set::default();
    let reassigned: Set<Value> = match is_ssa {
        true => Set::default(),
        false => {
            let results = function.blocks.values().flat_map(|block| block.results());
            function
                .params
                .iter()
                .copied()
                .chain(results)
                .filter(|&it| !assigned.insert(it))
                .collect()
        }
    };
    let mut replacements = Replacements::default();
    for inst in function.insts().skip(run.start).take(run.len()).filter(|it| it.op != Op::Landing) {
        for &result in inst.results.iter().filter(|it| !reassigned.contains(it)) {
            let Some(operand) = stand.for_result(function, &inst.op, result) else { return false };
            replacements.insert(result, operand);
        }
    }
    let mut positions = 0..;
    for block in function.blocks.values_mut() {
        block.insts.retain(|inst| {
            positions.next().is_some_and(|it| !run.contains(&it)) || inst.op == Op::Landing
        });
    }
    replacements.apply(function);
    true
}
