//! Copies the body of a counted loop, so that fewer trips pay for a test and a branch.
//!
//! ```text
//! for i = 0 to 2 { f(i) }       =>   f(0); f(1); f(2)
//! for i = a to b { f(i) }       =>   while i + 4 <= b { f(i); f(i + 1); f(i + 2); f(i + 3); i += 4 }
//!                                    for i = i to b { f(i) }
//! ```
//!
//! The first form is for a few trips whose number is known, and the second for a body so small that
//! the counting is much of its cost. Both are for innermost loops without calls.

use pipeline_framework::{Context, PassOption, Result, Rewrite};
use pipeline_ir::graph::{
    Block, Counter, Function, Limit, Loop, Nest, Op, Operand, Terminator, Test, rewrite_functions,
    ssa,
};
use pipeline_ir::machine::{Comparison, IntOp, Ty};

use crate::ssa::options;

const WHOLE: PassOption =
    PassOption::integer("whole", 64, "the most instructions that replace a loop");
const BODY: PassOption =
    PassOption::integer("body", 8, "the largest loop that is unrolled in part");

/// The number of trips that become one.
const FACTOR: i64 = 4;

pub(super) struct UnrollLoops;

impl Rewrite for UnrollLoops {
    type Language = ssa::Program;
    const NAME: &'static str = "unroll-loops";
    const SUMMARY: &'static str = "Copies the bodies of short and of small counted loops";
    const OPTIONS: &'static [PassOption] = &[WHOLE, BODY];

    fn run(&self, cx: &Context, program: &mut ssa::Program) -> Result<bool> {
        let (whole, body) = (options::size(cx, &WHOLE), options::size(cx, &BODY));
        Ok(rewrite_functions(&mut program.functions, &|function| {
            let Some(nest) = Nest::if_looping(function) else { return false };
            let mut plans: Vec<_> = nest
                .loops
                .iter()
                .filter_map(|it| Plan::new(function, &nest, it, whole, body))
                .collect();
            // One loop's exit may be the next one's entry, which must stay a single edge.
            plans
                .iter_mut()
                .for_each(|plan| plan.entry = function.split_edge(plan.entry, plan.blocks[0]));
            plans.iter().for_each(|plan| plan.apply(function));
            if !plans.is_empty() {
                function.repair();
            }
            !plans.is_empty()
        }))
    }
}

struct Plan<'a> {
    /// The loop, header first.
    blocks: &'a [Block],
    entry: Block,
    latch: Block,
    counter: Counter,
    step: i64,
    limit: Limit,
    /// How many times the limit's test passes, if the loop is to go altogether.
    passes: Option<usize>,
}

impl<'a> Plan<'a> {
    fn new(
        function: &Function,
        nest: &'a Nest,
        around: Loop,
        whole: usize,
        body: usize,
    ) -> Option<Plan<'a>> {
        let (blocks, size) = (nest.loops.nodes(around), nest.size(function, around));
        let [latch] = nest.loops[around].latches[..] else { return None };
        if !nest.is_hot(function, around)
            || size > whole.max(body)
            || nest.has_call(function, around)
        {
            return None;
        }
        nest.counters(function, around).into_iter().find_map(|counter| {
            let (limit, step) =
                (counter.limit?, counter.step.as_int().filter(|it| it.unsigned_abs() < 1 << 20)?);
            let passes = count_passes(&counter, step, &limit, whole / size);
            let is_wanted = passes.is_some()
                || size <= body
                    && limit.margin().is_some()
                    && is_mostly_counting(function, nest, blocks, &limit);
            is_wanted.then_some(Plan {
                blocks,
                entry: nest.entry(around)?,
                latch,
                counter,
                step,
                limit,
                passes,
            })
        })
    }

    fn apply(&self, function: &mut Function) {
        let Some(passes) = self.passes else { return self.unroll_in_part(function) };
        (0..passes).fold(self.entry, |before, _| self.add_trip(function, before));
        let exit =
            function[self.limit.block].terminator.successors().find(|&it| it != self.limit.onward);
        function[self.limit.block].terminator =
            exit.map_or(Terminator::Unreachable, Terminator::Jump);
    }

    /// Puts a copy of the body, in which the limit's test passes, on the edge from `before` into the
    /// loop. Gives the block that then leads into the loop.
    fn add_trip(&self, function: &mut Function, before: Block) -> Block {
        let header = self.blocks[0];
        let copies = function.copy_blocks(self.blocks);
        let (first, last) = (copies[&header], copies[&self.latch]);
        function[copies[&self.limit.block]].terminator =
            Terminator::Jump(copies[&self.limit.onward]);
        function[before].terminator.retarget(header, first);
        function[last].terminator.retarget(first, header);
        function.share_operands(header, self.latch, last);
        last
    }

    /// Puts a loop of several trips before the loop, which is left to make the last few.
    fn unroll_in_part(&self, function: &mut Function) {
        let (header, Limit { comparison, bound, .. }) = (self.blocks[0], self.limit);
        let span = function[header].span;
        let [setup, head, trips] = [(); 3]
            .map(|()| function.new_block(Some("unrolled".into()), span, Terminator::Jump(header)));
        function[head].phis = function[header].phis.clone();
        function.rename_predecessor(head, self.entry, setup);
        function.share_operands(header, self.entry, setup);
        for phi in &mut function[header].phis {
            phi.incoming.extend([head, trips].map(|from| (from, Operand::from(phi.result))));
        }
        let last = (0..FACTOR).fold(trips, |before, _| self.add_trip(function, before));
        function[last].terminator.retarget(header, head);
        function.rename_predecessor(head, self.latch, last);

        // The last of the tests that are skipped is this far ahead of the counter.
        let reach = self.step * (FACTOR - 1 + i64::from(self.limit.is_ahead));
        let nearer =
            function.append(setup, span, Ty::Int, Op::Int(IntOp::Add, bound, (-reach).into()));
        let has_not_wrapped = Test::new(
            if self.counter.falls() { Comparison::Gt } else { Comparison::Lt },
            nearer,
            bound,
        );
        function[self.entry].terminator = Terminator::Jump(setup);
        function[setup].terminator = Terminator::Branch(has_not_wrapped, head, header);
        function[head].terminator =
            Terminator::Branch(Test::new(comparison, self.counter.value, nearer), trips, header);
    }
}

/// Whether the loop has no branch but its limit, and does not allocate or fill a new array. In those
/// that do, the counting is the least of the cost.
fn is_mostly_counting(function: &Function, nest: &Nest, blocks: &[Block], limit: &Limit) -> bool {
    let is_heavy = |op: &Op| match *op {
        Op::Store { address, barrier, .. } => {
            barrier || matches!(nest.definitions.op(function, address.base), Some(Op::Array { .. }))
        }
        _ => matches!(op, Op::Record(..) | Op::Array { .. }),
    };
    blocks.iter().all(|&block| {
        let is_plain = block == limit.block || nest.flow.successors(block).len() == 1;
        is_plain && !function[block].insts.iter().any(|inst| is_heavy(&inst.op))
    })
}

/// How many times the limit's test passes, if that is known and less than `most`.
fn count_passes(counter: &Counter, step: i64, limit: &Limit, most: usize) -> Option<usize> {
    let (start, bound) = (counter.start.as_int()?, limit.bound.as_int()?);
    let tested = std::iter::successors(Some(start), |it| Some(it.wrapping_add(step)))
        .skip(limit.is_ahead.into());
    tested.take(most).position(|value| !limit.comparison.eval(value, bound))
}
