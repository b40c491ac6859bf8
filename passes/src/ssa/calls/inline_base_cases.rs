//! Tests for a recursion's base case before calling: with `size(t)` starting `if t == #0 then
//! (return 0)`, `n = call size(l)` becomes `if l == #0 then (n = 0) else (n = call size(l))`.
//!
//! Where a function calls itself twice or more, half of all calls or more end at once. The *prefix*
//! of a function is its first few tests, with the returns that they lead to. It has no effects, so
//! the call can simply run it again.

use pipeline_framework::{Context, PassOption, Result, Rewrite};
use pipeline_ir::graph::{Block, Function, Op, Operand, Site, Terminator, rewrite_functions, ssa};

use crate::ssa::options;

const SIZE: PassOption = PassOption::integer("size", 8, "the largest prefix that is copied");

pub(super) struct InlineBaseCases;

impl Rewrite for InlineBaseCases {
    type Language = ssa::Program;
    const NAME: &'static str = "inline-base-cases";
    const SUMMARY: &'static str =
        "Copies a recursive function's early returns to its calls of itself";
    const OPTIONS: &'static [PassOption] = &[SIZE];

    fn run(&self, cx: &Context, program: &mut ssa::Program) -> Result<bool> {
        let size = options::size(cx, &SIZE);
        Ok(rewrite_functions(&mut program.functions, &|function| inline(function, size).is_some()))
    }
}

fn inline(function: &mut Function, size: usize) -> Option<()> {
    let calls: Vec<Site> =
        function.calls().filter(|it| it.1 == function.name).map(|it| it.0).collect();
    let prefix = (calls.len() > 1).then(|| prefix(function, size))??;
    let sites: Vec<Site> =
        calls.into_iter().filter(|site| matches!(site, Site::Inst(..))).collect();
    sites.first()?;
    sites
        .into_iter()
        .rev()
        .for_each(|site| function.inline_call(site, &prefix, &|_| prefix.results.clone()));
    function.tidy();
    Some(())
}

/// A function that does the same as `function`, by a tail call unless its prefix returns.
fn prefix(function: &Function, mut room: usize) -> Option<Function> {
    let mut kept = Vec::new();
    let mut fits = |block: Block| {
        let data = &function[block];
        let is_harmless =
            data.insts.iter().all(|inst| inst.op.is_pure() && !matches!(inst.op, Op::Foreign(..)));
        room.checked_sub(1 + data.insts.len())
            .filter(|_| is_harmless)
            .map(|left| room = left)
            .is_some()
    };
    let returns = |block: Block| matches!(function[block].terminator, Terminator::Return(_));
    let (mut block, mut tests) = (function.entry(), Vec::new());
    while fits(block) {
        tests.push(block);
        block = match function[block].terminator {
            Terminator::Jump(next) => next,
            Terminator::Branch(_, then, otherwise) => {
                let (exit, next) =
                    if returns(then) { (then, otherwise) } else { (otherwise, then) };
                if !returns(exit) || !fits(exit) {
                    break;
                }
                kept.extend(tests.drain(..).chain([exit]));
                next
            }
            _ => break,
        };
    }
    kept.first()?;

    let mut prefix = function.clone();
    let again = Terminator::TailCall(
        function.name,
        function.params.iter().copied().map(Operand::from).collect(),
    );
    for (_, data) in prefix.blocks.iter_mut().filter(|(block, _)| !kept.contains(block)) {
        (data.phis, data.insts, data.terminator) = (Vec::new(), Vec::new(), again.clone());
    }
    prefix.tidy();
    prefix.compact_values();
    Some(prefix)
}
