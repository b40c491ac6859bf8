//! What the branches and loops above a block show about its values.
//!
//! A walk down the dominator tree keeps three kinds of fact: the [`Range`] of each integer,
//! inequalities `x <= y + n` between integers, and the tests that have passed. A question is
//! answered by a short search along the inequalities, as in Bodík, Gupta and Sarkar, "ABCD:
//! eliminating array bounds checks on demand" (2000). Inequalities are between true integers: a sum
//! takes part only where it cannot have wrapped.

mod counters;
mod learn;
mod prove;

use pipeline_framework::Map;

use super::nest::Nest;
use super::range::Range;
use crate::flow::{Table, Visit};
use crate::graph::block::{Block, Terminator};
use crate::graph::function::Function;
use crate::graph::instruction::{Op, Operand, Test, Value};
use crate::machine::{IntOp, Ty};

/// The facts that hold throughout one block of a function in SSA form.
#[derive(Debug)]
pub struct Bounds<'a> {
    function: &'a Function,
    nest: &'a Nest,
    block: Block,
    ranges: Table<Value, Range>,
    /// The earlier contents of `ranges`, to put back on leaving a block.
    widened: Vec<(Value, Range)>,
    inequalities: Vec<Inequality>,
    /// The index of the latest inequality with each value on its left.
    latest: Table<Value, Option<u32>>,
    /// The outcome of each test, with the block from which it is known.
    outcomes: Map<Test, (bool, Block)>,
    /// The cases of a switch that lead to each block.
    cases: Table<Block, Option<Range>>,
}

/// `lesser <= greater + slack`.
#[derive(Clone, Copy, Debug)]
struct Inequality {
    lesser: Value,
    greater: Value,
    slack: i128,
    /// The one before it with the same `lesser`.
    previous: Option<u32>,
}

impl<'a> Bounds<'a> {
    /// Calls `visit` on each reachable block, after those that dominate it, with what holds there.
    pub fn walk(function: &'a Function, nest: &'a Nest, visit: &mut dyn FnMut(Block, &Bounds<'_>)) {
        let mut bounds = Bounds {
            function,
            nest,
            block: function.entry(),
            ranges: function.value_table(Range::FULL),
            widened: Vec::new(),
            inequalities: Vec::new(),
            latest: function.value_table(None),
            outcomes: Map::default(),
            cases: function.block_table(None),
        };
        let mut marks = function.block_table((0, 0));
        for &step in nest.dominators.walk() {
            match step {
                Visit::Enter(block) => {
                    marks[block] = (bounds.widened.len(), bounds.inequalities.len());
                    bounds.enter(block);
                    visit(block, &bounds);
                }
                Visit::Leave(block) => bounds.forget_since(marks[block]),
            }
        }
    }

    /// The values that an integer can have here.
    pub fn range(&self, operand: Operand) -> Range {
        let noted = self.noted_range(operand);
        // Its operands may be better known here than where it was defined.
        match self.definition(operand) {
            Some(op @ Op::Int(..)) => {
                Range::of_op(op, &|it| self.noted_range(it)).intersection(noted).unwrap_or(noted)
            }
            _ => noted,
        }
    }

    fn noted_range(&self, operand: Operand) -> Range {
        match operand {
            Operand::Value(value) => self.ranges[value],
            _ => operand.as_int().map_or(Range::FULL, Range::only),
        }
    }

    fn definition(&self, operand: Operand) -> Option<&'a Op> {
        self.nest.definitions.op(self.function, operand)
    }

    /// The value and the literal that `operand` is the sum of, which may have wrapped.
    fn as_sum(&self, operand: Operand) -> Option<(Value, i64)> {
        match *self.definition(operand)? {
            Op::Int(IntOp::Add, left, right) => left.as_value().zip(right.as_int()),
            Op::Int(IntOp::Sub, left, right) => left.as_value().zip(right.as_int()?.checked_neg()),
            _ => None,
        }
    }

    fn enter(&mut self, block: Block) {
        let (function, data) = (self.function, &self.function[block]);
        self.block = block;
        if let [source] = *self.nest.flow.predecessors(block) {
            self.learn_from_edge(source);
        }
        for phi in data.phis.iter().filter(|phi| function.ty(phi.result) == Ty::Int) {
            // An operand that comes round a loop has not been seen yet, and may be anything.
            let ranges = phi.incoming.iter().map(|&(_, operand)| self.noted_range(operand));
            self.ranges[phi.result] = ranges.reduce(Range::union).unwrap_or(Range::FULL);
        }
        if let Some(around) = self.nest.loops.headed_by(block) {
            self.learn_from_counters(around);
        }
        for inst in &data.insts {
            if let Some(result) = inst.result().filter(|&it| function.ty(it) == Ty::Int) {
                self.learn_from_op(result, &inst.op);
            }
        }
        if let Terminator::Switch { ref cases, default, .. } = data.terminator {
            for &(number, target) in cases {
                let number = Range::only(number);
                self.cases[target] = Some(self.cases[target].map_or(number, |it| it.union(number)));
            }
            self.cases[default] = Some(Range::FULL);
        }
    }

    fn forget_since(&mut self, (widened, inequalities): (usize, usize)) {
        for (value, range) in self.widened.drain(widened..).rev() {
            self.ranges[value] = range;
        }
        for inequality in self.inequalities.drain(inequalities..).rev() {
            self.latest[inequality.lesser] = inequality.previous;
        }
    }
}
