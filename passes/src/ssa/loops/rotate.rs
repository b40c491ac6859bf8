//! Moves a loop's test to its end: `while c { body }` becomes `if c { do { body } while c }`.
//!
//! A trip then takes one branch and no jump, and the body is sure to run once the loop is entered,
//! which lets `hoist-invariants` move its loads. The header is copied to serve as the first test. A
//! loop that already ends in a test, or that starts with a check, is left alone.

use pipeline_framework::{Context, PassOption, Result, Rewrite};
use pipeline_ir::graph::{Block, Function, Loop, Nest, Op, Terminator, rewrite_functions, ssa};
use pipeline_ir::machine::Comparison;

use crate::ssa::options;

const SIZE: PassOption =
    PassOption::integer("size", 8, "the most instructions in a header that is copied");

pub(super) struct RotateLoops;

impl Rewrite for RotateLoops {
    type Language = ssa::Program;
    const NAME: &'static str = "rotate-loops";
    const SUMMARY: &'static str = "Moves the test of each loop from its start to its end";
    const OPTIONS: &'static [PassOption] = &[SIZE];

    fn run(&self, cx: &Context, program: &mut ssa::Program) -> Result<bool> {
        let size = options::size(cx, &SIZE);
        Ok(rewrite_functions(&mut program.functions, &|function| rotate(function, size)))
    }
}

fn rotate(function: &mut Function, size: usize) -> bool {
    let Some(nest) = Nest::if_looping(function) else { return false };
    let mut chosen: Vec<Loop> =
        nest.loops.iter().filter(|&it| wants_rotation(function, &nest, it, size)).collect();
    // The copy of one header may lead into the next loop, whose own copy must then take that edge.
    chosen.sort_by_key(|&around| std::cmp::Reverse(nest.flow.position(nest.loops[around].header)));
    for &around in &chosen {
        let header = nest.loops[around].header;
        let first_test = function.copy_blocks(&[header])[&header];
        nest.entries(around)
            .for_each(|entry| function[entry].terminator.retarget(header, first_test));
    }
    if !chosen.is_empty() {
        function.repair();
    }
    !chosen.is_empty()
}

fn wants_rotation(function: &Function, nest: &Nest, around: Loop, size: usize) -> bool {
    let ends_loop = |block: Block| match function[block].terminator {
        Terminator::Branch(test, then, otherwise) => {
            let is_exit =
                |target| !nest.loops.contains(around, target) && !function[target].is_failure();
            (is_exit(then) || is_exit(otherwise))
                && !matches!(test.comparison, Comparison::Below | Comparison::NotBelow if test.right.as_value().is_some())
        }
        _ => false,
    };
    // A block that only steps the counter does not count as a body.
    let is_tested = |latch: Block| match (&function[latch].insts[..], nest.flow.predecessors(latch))
    {
        _ if ends_loop(latch) => true,
        ([], &[before]) => ends_loop(before),
        ([step], &[before]) => ends_loop(before) && matches!(step.op, Op::Int(..)),
        _ => false,
    };
    let header = nest.loops[around].header;
    function[header].insts.len() <= size
        && ends_loop(header)
        && !nest.loops[around].latches.iter().copied().all(is_tested)
}
