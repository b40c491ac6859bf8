//! Copies a small recursive function to its own calls.
//!
//! ```text
//! size t = if leaf t then 0 else size (left t) + ..
//! size t = if leaf t then 0 else (if leaf (left t) then 0 else size (left (left t)) + ..) + ..
//! ```
//!
//! Each call then does two levels of the work, so there are about half as many.

use pipeline_framework::{Context, PassOption, Result, Rewrite};
use pipeline_ir::cps::first_order::{Function, Program, TransferKind};
use pipeline_ir::cps::never_returns;

use super::calls::sites;
use super::splice::inline;

const LARGEST: PassOption =
    PassOption::integer("largest", 100, "the most operations that a function may grow to");

/// All functions together may grow by this many times the largest, and a tenth of the program.
const LEAST_FUEL: usize = 20;

pub(super) struct UnrollRecursion;

impl Rewrite for UnrollRecursion {
    type Language = Program;
    const NAME: &'static str = "unroll-recursion";
    const SUMMARY: &'static str = "Copies small recursive functions into themselves";
    const OPTIONS: &'static [PassOption] = &[LARGEST];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let largest = cx.integer(&LARGEST).clamp(0, 100_000) as usize;
        let size: usize = program.functions.iter().map(Function::size).sum();
        let (mut fuel, mut changed) = (LEAST_FUEL * largest + size / 10, false);
        for function in program.functions.iter_mut().filter(|it| !never_returns(&it.results)) {
            let calls = sites(function).filter(|it| it.callee == function.name && !it.is_tail());
            let growth = calls.count() * function.size();
            if growth > 0 && growth <= fuel && function.size() + growth <= largest {
                unroll(cx, function);
                (fuel, changed) = (fuel - growth, true);
            }
        }
        Ok(changed)
    }
}

fn unroll(cx: &Context, function: &mut Function) {
    let original = function.clone();
    for (place, continuation) in original.body.iter().enumerate() {
        if matches!(*continuation.end.kind, TransferKind::Call { callee, .. } if callee == original.name)
        {
            inline(cx, &mut function.body, place, &original);
        }
    }
    function.sort();
}
