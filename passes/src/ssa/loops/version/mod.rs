//! Makes a loop's checks once, before it starts, and keeps a copy for when they fail.
//!
//! ```text
//! for i = a to b {                    if a <u n && b <u n {
//!     if i <u n else fail        =>       for i = a to b { x = load [p + i] }
//!     x = load [p + i]                } else {
//! }                                       the loop as it was
//!                                     }
//! ```
//!
//! The copy fails on the same trip as the original, after the same effects. Two kinds of check move
//! into the *guard*: those that are the same on every trip, and bounds checks whose index only rises
//! or only falls, which pass throughout if they pass at both ends. The invariant loads that the
//! checks need, and those that they protect, move too. [`survey`] chooses them, and [`guard`] writes
//! them.

mod guard;
mod survey;

use pipeline_framework::{Context, PassOption, Result, Rewrite, Set};
use pipeline_ir::graph::{Constants, Effects, Function, Nest, Terminator, rewrite_functions, ssa};

use crate::ssa::options;
use survey::{Plan, Step};

const SIZE: PassOption = PassOption::integer("size", 120, "the largest loop that is copied");
const GAIN: PassOption =
    PassOption::integer("gain", 16, "the most instructions copied for each check removed");

pub(super) struct VersionLoops;

impl Rewrite for VersionLoops {
    type Language = ssa::Program;
    const NAME: &'static str = "version-loops";
    const SUMMARY: &'static str =
        "Makes a loop's checks before it starts, and keeps a checked copy";
    const OPTIONS: &'static [PassOption] = &[SIZE, GAIN];

    fn run(&self, cx: &Context, program: &mut ssa::Program) -> Result<bool> {
        let (largest, gain) = (options::size(cx, &SIZE), options::size(cx, &GAIN));
        let (constants, effects) =
            (Constants::new(&program.statics), Effects::new(&program.functions));
        Ok(rewrite_functions(&mut program.functions, &|function| {
            let Some(nest) = Nest::if_looping(function) else { return false };
            let plans = nest.loops.iter().filter_map(|around| {
                let size = Some(nest.size(function, around)).filter(|&size| size <= largest)?;
                let plan = survey::plan(&constants, &effects, function, &nest, around)?;
                (plan.passed.len().saturating_mul(gain) >= size).then_some(plan)
            });
            let mut plans: Vec<Plan<'_>> = plans.collect();
            // One loop's exit may be the next one's entry, which must stay a single edge.
            plans
                .iter_mut()
                .for_each(|plan| plan.entry = function.split_edge(plan.entry, plan.blocks[0]));
            plans.iter().for_each(|plan| apply(function, plan));
            if !plans.is_empty() {
                function.repair();
                function.remove_copies();
            }
            !plans.is_empty()
        }))
    }
}

fn apply(function: &mut Function, plan: &Plan<'_>) {
    let header = plan.blocks[0];
    let copies = function.copy_blocks(plan.blocks);
    let checked = copies[&header];
    let fallback = function.new_block(
        Some("checked".into()),
        function[header].span,
        Terminator::Jump(checked),
    );
    copies.into_values().chain([fallback]).for_each(|block| function[block].is_cold = true);
    function.rename_predecessor(checked, plan.entry, fallback);

    let last = guard::write(function, plan, fallback);
    function[last].terminator = Terminator::Jump(header);
    function.rename_predecessor(header, plan.entry, last);

    let moved: Set<_> = plan
        .steps
        .iter()
        .filter_map(|it| if let Step::Compute(inst) = it { inst.result() } else { None })
        .collect();
    for &block in plan.blocks {
        function[block].insts.retain(|inst| !inst.result().is_some_and(|it| moved.contains(&it)));
    }
    plan.passed
        .iter()
        .for_each(|&(block, onward)| function[block].terminator = Terminator::Jump(onward));
}
