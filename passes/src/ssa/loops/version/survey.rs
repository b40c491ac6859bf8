//! Chooses what a loop's guard computes and tests.

use pipeline_framework::Set;
use pipeline_ir::graph::{
    Block, Constants, Counter, Effects, Function, Inst, Limit, Loop, Nest, Op, Operand, Summary,
    Terminator, Test, Value,
};
use pipeline_ir::machine::{Alias, Comparison, IntOp};

/// The most operations between a counter and an index.
const DEEPEST: usize = 5;

pub(super) struct Plan<'a> {
    /// The loop, header first.
    pub blocks: &'a [Block],
    pub entry: Block,
    pub steps: Vec<Step>,
    /// The blocks whose checks the guard makes, each with where it goes when they pass.
    pub passed: Vec<(Block, Block)>,
}

/// One part of a guard.
pub(super) enum Step {
    /// An instruction that leaves the loop.
    Compute(Inst),
    /// A test that must hold.
    Require(Test),
    /// A pointer that must be no immediate.
    RequireObject(Operand),
    /// An index that must be below a length on every trip.
    Cover(Index, Operand),
}

/// A monotone function of a counter.
pub(super) struct Index {
    pub counter: Counter,
    pub limit: Limit,
    /// Whether the counter has passed the limit's test by the time that the index is checked.
    pub is_tested: bool,
    /// Whether it is checked against the length of an array, which is never negative or huge.
    pub is_against_length: bool,
    /// The operations from the counter outwards, each with the operand that varies.
    pub ops: Vec<(Op, Operand)>,
}

/// The plan for an innermost loop that seldom calls, if it has a check to remove.
pub(super) fn plan<'a>(
    constants: &Constants<'_>,
    effects: &Effects,
    function: &Function,
    nest: &'a Nest,
    around: Loop,
) -> Option<Plan<'a>> {
    let blocks = nest.loops.nodes(around);
    if !nest.is_hot(function, around) || nest.always_calls(function, around) {
        return None;
    }
    let mut summary = Summary::default();
    blocks.iter().for_each(|&block| summary.include(effects.of_block(&function[block])));
    let mut survey = Survey {
        constants,
        effects,
        function,
        nest,
        around,
        summary,
        counters: nest.counters(function, around),
        moved: Set::default(),
        steps: Vec::new(),
        is_counter_tested: false,
    };

    let mut passed = Vec::new();
    // The block that the first trip is sure to reach, if the guard has passed so far.
    let mut certain = Some(blocks[0]);
    for &block in blocks {
        let runs_through = survey.move_invariants(block, certain == Some(block));
        let onward = survey.move_check(block);
        if onward.is_none() && survey.ends_search(block) {
            return None;
        }
        passed.extend(onward.map(|onward| (block, onward)));
        if certain == Some(block) {
            certain = onward
                .or(function[block].terminator.outcome(&Operand::as_literal))
                .filter(|_| runs_through);
        }
    }
    let entry = nest.entry(around).filter(|_| !passed.is_empty())?;
    Some(Plan { blocks, entry, steps: survey.steps, passed })
}

struct Survey<'a> {
    constants: &'a Constants<'a>,
    effects: &'a Effects,
    function: &'a Function,
    nest: &'a Nest,
    around: Loop,
    summary: Summary,
    counters: Vec<Counter>,
    moved: Set<Value>,
    steps: Vec<Step>,
    /// Whether a branch within the loop depends on a counter. What it protects, such as `a[i - 1]`
    /// under `i > 0`, may well be out of bounds at one end.
    is_counter_tested: bool,
}

impl Survey<'_> {
    /// Says whether the block is certain to reach its end.
    fn move_invariants(&mut self, block: Block, mut is_certain: bool) -> bool {
        for inst in &self.function[block].insts {
            is_certain &= !self.effects.of_op(&inst.op).may_stop();
            if let Some(result) = inst.result()
                && inst.op.all_operands(|operand| self.is_invariant(operand))
                && let Some(op) = self.moved_op(&inst.op, is_certain)
            {
                self.steps.push(Step::Compute(Inst::new(inst.span, [result], op)));
                self.moved.insert(result);
            }
        }
        is_certain
    }

    fn moved_op(&mut self, op: &Op, is_certain: bool) -> Option<Op> {
        match *op {
            Op::Load(cell, alias, _) if self.effects.may_change(&self.summary, cell, alias) => None,
            _ if is_certain && (op.is_pure() || matches!(op, Op::Load(..))) => Some(op.clone()),
            Op::Load(_, Alias::Length, address) => {
                self.steps.push(Step::RequireObject(address.base));
                Some(op.clone())
            }
            _ => self.constants.speculated(op),
        }
    }

    /// Where the block goes, if the guard can make sure of its test.
    fn move_check(&mut self, block: Block) -> Option<Block> {
        let Some((test, onward, exit)) = self.nest.exit_test(self.function, self.around, block)
        else {
            if let Terminator::Branch(Test { left, right, .. }, ..) =
                self.function[block].terminator
            {
                self.is_counter_tested |=
                    self.index(block, left).or(self.index(block, right)).is_some();
            }
            return None;
        };
        let is_regular = self.nest.is_on_every_trip(self.around, block);
        let step = if !self.is_invariant(test.right) {
            return None;
        } else if self.is_invariant(test.left) && (is_regular || self.function[exit].is_failure()) {
            Step::Require(test)
        } else if test.comparison == Comparison::Below && (is_regular || !self.is_counter_tested) {
            let length = self.nest.definitions.op(self.function, test.right);
            let is_against_length = matches!(length, Some(Op::Load(_, Alias::Length, _)));
            Step::Cover(Index { is_against_length, ..self.index(block, test.left)? }, test.right)
        } else {
            return None;
        };
        self.steps.push(step);
        Some(onward)
    }

    /// Whether every trip may leave the loop at `block`, having found what it was looking for. Such
    /// loops often end too soon to repay a guard.
    fn ends_search(&self, block: Block) -> bool {
        let Some((test, _, exit)) = self.nest.exit_test(self.function, self.around, block) else {
            return false;
        };
        let is_check = test.comparison == Comparison::Below || self.function[exit].is_failure();
        let is_limit = self.counters.iter().filter_map(|it| it.limit).any(|it| it.block == block);
        !is_check && !is_limit && self.nest.is_on_every_trip(self.around, block)
    }

    /// `operand` as a function of a counter. It may add and subtract invariants, multiply by one
    /// once, and shift the counter itself to the right.
    fn index(&self, block: Block, mut operand: Operand) -> Option<Index> {
        let is_counter =
            |operand: Operand| self.counters.iter().find(|it| operand == it.value.into());
        let (mut ops, mut products) = (Vec::new(), 0);
        while is_counter(operand).is_none() && ops.len() < DEEPEST {
            let op = self.nest.definitions.op(self.function, operand)?;
            let &Op::Int(kind, left, right) = op else { return None };
            let (varying, fixed) =
                if self.is_invariant(left) { (right, left) } else { (left, right) };
            let is_monotone = match kind {
                IntOp::Add | IntOp::Sub | IntOp::Mul => true,
                IntOp::Shl => matches!(right.as_int(), Some(0..31)),
                IntOp::Sar => right.as_int().is_some() && is_counter(left).is_some(),
                _ => false,
            };
            products += u32::from(matches!(kind, IntOp::Mul | IntOp::Shl));
            if !is_monotone || !self.is_invariant(fixed) || products > 1 {
                return None;
            }
            ops.insert(0, (op.clone(), varying));
            operand = varying;
        }
        let counter = *is_counter(operand)?;
        let limit = counter.limit?;
        let is_tested = !limit.is_ahead
            && block != limit.block
            && self.nest.dominators.dominates(limit.block, block);
        // The last value is worked out with a mask, unless it is enough to be on the safe side.
        let has_even_steps = counter
            .step
            .as_int()
            .is_some_and(|it| it.unsigned_abs().is_power_of_two() && it.unsigned_abs() < 1 << 20);
        (has_even_steps || limit.margin().is_some() && (is_tested || limit.is_ahead))
            .then_some(Index { counter, limit, is_tested, is_against_length: false, ops })
    }

    fn is_invariant(&self, operand: Operand) -> bool {
        self.nest.is_invariant(self.around, operand)
            || operand.as_value().is_some_and(|it| self.moved.contains(&it))
    }
}
