//! The loops of a function in SSA form, with what stays the same in each and what counts its trips.

use super::def_use::{Definitions, Site};
use super::range::Range;
use super::shape::{ControlFlow, Dominators, Loop, Loops};
use crate::graph::block::{Block, Phi, Terminator};
use crate::graph::function::Function;
use crate::graph::instruction::{Op, Operand, Test, Value};
use crate::machine::{Comparison, IntOp};

/// How many definitions are followed on the way round a loop from a phi to itself.
const STRIDE_FUEL: u32 = 24;

/// The analyses that a loop pass starts from. They hold until the function is edited.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Nest {
    /// The edges.
    pub flow: ControlFlow,
    /// The dominator tree.
    pub dominators: Dominators,
    /// The loops.
    pub loops: Loops,
    /// Where each value is defined.
    pub definitions: Definitions,
}

/// An induction variable: a phi of a loop's header that grows by the same amount on every trip.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Counter {
    /// The phi.
    pub value: Value,
    /// Its value on the first trip.
    pub start: Operand,
    /// What is added to it. This is the same on every trip.
    pub step: Operand,
    /// The test on it that ends the loop, if there is one.
    pub limit: Option<Limit>,
}

/// A test that must hold for a loop to go round: `counter comparison bound`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limit {
    /// The block that ends with it.
    pub block: Block,
    /// Where that block goes when it holds.
    pub onward: Block,
    /// `Ne`, or else `Lt` or `Le` for a counter that rises and `Gt` or `Ge` for one that falls.
    pub comparison: Comparison,
    /// What the counter is compared with. This is the same on every trip.
    pub bound: Operand,
    /// Whether it tests the value that the counter will have on the next trip.
    pub is_ahead: bool,
}

impl Counter {
    /// Whether its step is a negative literal.
    pub fn falls(&self) -> bool {
        self.step.as_int().is_some_and(|step| step < 0)
    }

    /// A number `n` such that no trip after the first has the counter beyond `bound + n`, unless
    /// something overflows.
    pub fn overshoot(&self) -> Option<i64> {
        let limit = self.limit?;
        limit.margin()?.checked_add(if limit.is_ahead { 0 } else { self.step.as_int()? })
    }
}

impl Limit {
    /// The number `n` such that `bound + n` is the last value to pass the test. `Ne` has none.
    pub fn margin(&self) -> Option<i64> {
        match self.comparison {
            Comparison::Lt => Some(-1),
            Comparison::Gt => Some(1),
            Comparison::Le | Comparison::Ge => Some(0),
            _ => None,
        }
    }
}

impl Nest {
    /// Analyses `function`.
    pub fn new(function: &Function) -> Nest {
        let flow = ControlFlow::new(function);
        let dominators = Dominators::new(&flow);
        let loops = Loops::new(&flow, &dominators);
        Nest { flow, dominators, loops, definitions: Definitions::new(function) }
    }

    /// Analyses `function`, unless a glance shows that it has no loop.
    pub fn if_looping(function: &Function) -> Option<Nest> {
        function.goes_backwards().then(|| Nest::new(function))
    }

    /// The blocks outside the loop that lead to its header.
    pub fn entries(&self, around: Loop) -> impl Iterator<Item = Block> {
        let sources = self.flow.predecessors(self.loops[around].header).iter().copied();
        sources.filter(move |&source| !self.loops.contains(around, source))
    }

    /// The block outside the loop that leads to its header, if there is just one.
    pub fn entry(&self, around: Loop) -> Option<Block> {
        let mut entries = self.entries(around);
        entries.next().filter(|_| entries.next().is_none())
    }

    /// Whether the loop has no loop inside it and is not cold: the kind that is worth copying code for.
    pub fn is_hot(&self, function: &Function, around: Loop) -> bool {
        self.loops[around].is_innermost && !function[self.loops[around].header].is_cold
    }

    /// Whether the loop makes a call, on any trip.
    pub fn has_call(&self, function: &Function, around: Loop) -> bool {
        self.loops.nodes(around).iter().any(|&block| function[block].has_call())
    }

    /// Whether the loop cannot go round without making a call.
    pub fn always_calls(&self, function: &Function, around: Loop) -> bool {
        let mut blocks = self.loops.nodes(around).iter();
        blocks.any(|&block| function[block].has_call() && self.is_on_every_trip(around, block))
    }

    /// The number of phis, instructions and terminators in the loop.
    pub fn size(&self, function: &Function, around: Loop) -> usize {
        self.loops.nodes(around).iter().map(|&block| function[block].size()).sum()
    }

    /// Whether `operand` is a literal, or is defined outside the loop.
    pub fn is_invariant(&self, around: Loop, operand: Operand) -> bool {
        self.definitions.block(operand).is_none_or(|block| !self.loops.contains(around, block))
    }

    /// Whether the loop cannot go round without running `block`.
    pub fn is_on_every_trip(&self, around: Loop, block: Block) -> bool {
        self.loops[around].latches.iter().all(|&latch| self.dominators.dominates(block, latch))
    }

    /// If `block` ends in a branch on integers or pointers that can leave the loop: the test that
    /// holds when it stays, where it goes then, and where it goes otherwise.
    pub fn exit_test(
        &self,
        function: &Function,
        around: Loop,
        block: Block,
    ) -> Option<(Test, Block, Block)> {
        let Terminator::Branch(test, then, otherwise) = function[block].terminator else {
            return None;
        };
        match [then, otherwise].map(|target| self.loops.contains(around, target)) {
            _ if function.compares_floats(test) => None,
            [true, false] => Some((test, then, otherwise)),
            [false, true] => Some((test.negated(), otherwise, then)),
            _ => None,
        }
    }

    /// The counters of a loop. One that is entered from several blocks has none.
    pub fn counters(&self, function: &Function, around: Loop) -> Vec<Counter> {
        let Some(entry) = self.entry(around) else { return Vec::new() };
        let counter = |phi: &Phi| {
            let step = self.step(function, around, phi)?;
            Some(Counter { value: phi.result, start: phi.operand_from(entry)?, step, limit: None })
        };
        let data = &self.loops[around];
        let mut counters: Vec<_> = function[data.header].phis.iter().filter_map(counter).collect();
        if !counters.is_empty() {
            let last = data.latches.iter().copied().reduce(|a, b| self.dominators.common(a, b));
            let chain = std::iter::successors(last, |&block| self.dominators.immediate(block));
            for block in chain.take_while(|&block| self.loops.contains(around, block)) {
                for counter in counters.iter_mut().filter(|it| it.limit.is_none()) {
                    counter.limit = self.limit(function, around, block, counter);
                }
            }
        }
        counters
    }

    /// What a trip can add to a phi of the loop's header, if it only ever adds literals.
    pub fn stride(&self, function: &Function, around: Loop, phi: &Phi) -> Option<Range> {
        let mut fuel = STRIDE_FUEL;
        let distances =
            self.carried(around, phi).map(|it| self.distance(function, phi.result, it, &mut fuel));
        distances.reduce(|a, b| Some(a?.union(b?)))?
    }

    /// The operands that a phi of the header takes when the loop goes round.
    fn carried(&self, around: Loop, phi: &Phi) -> impl Iterator<Item = Operand> {
        phi.incoming.iter().filter(move |it| self.loops.contains(around, it.0)).map(|it| it.1)
    }

    fn step(&self, function: &Function, around: Loop, phi: &Phi) -> Option<Operand> {
        if let Some(stride) = self.stride(function, around, phi) {
            return stride.as_only().filter(|&step| step != 0).map(Operand::from);
        }
        let addends = self.carried(around, phi).map(|it| self.addend(function, phi.result, it));
        let step = addends.reduce(|a, b| a.filter(|_| a == b))??;
        self.is_invariant(around, step).then_some(step)
    }

    /// The other operand, if `sum` is `value` plus something.
    fn addend(&self, function: &Function, value: Value, sum: Operand) -> Option<Operand> {
        match *self.definitions.op(function, sum)? {
            Op::Int(IntOp::Add, left, right) if left == value.into() => Some(right),
            Op::Int(IntOp::Add, left, right) if right == value.into() => Some(left),
            _ => None,
        }
    }

    /// The range of `to - from`, if `to` comes of adding literals to `from`.
    fn distance(
        &self,
        function: &Function,
        from: Value,
        to: Operand,
        fuel: &mut u32,
    ) -> Option<Range> {
        if to == from.into() {
            return Some(Range::only(0));
        }
        *fuel = fuel.checked_sub(1)?;
        let mut distance = |to| self.distance(function, from, to, fuel);
        match self.definitions.site(to)? {
            Site::Phi(block, index) if self.loops.headed_by(block).is_none() => {
                let incoming = function[block].phis[index as usize].incoming.iter();
                incoming.map(|it| distance(it.1)).reduce(|a, b| Some(a?.union(b?)))?
            }
            _ => match *self.definitions.op(function, to)? {
                Op::Int(IntOp::Add, rest, last) => {
                    Range::only(last.as_int()?).checked_add(distance(rest)?)
                }
                Op::Int(IntOp::Sub, rest, last) => {
                    distance(rest)?.checked_sub(Range::only(last.as_int()?))
                }
                Op::Select(_, then, otherwise) => Some(distance(then)?.union(distance(otherwise)?)),
                _ => None,
            },
        }
    }

    fn limit(
        &self,
        function: &Function,
        around: Loop,
        block: Block,
        counter: &Counter,
    ) -> Option<Limit> {
        let (test, onward, _) = self.exit_test(function, around, block)?;
        let test = if self.is_invariant(around, test.left) { test.swapped()? } else { test };
        let suits = match test.comparison {
            Comparison::Lt | Comparison::Le => !counter.falls(),
            Comparison::Gt | Comparison::Ge => counter.falls(),
            comparison => comparison == Comparison::Ne,
        };
        if !suits || !self.is_invariant(around, test.right) {
            return None;
        }
        let distance = self.distance(function, counter.value, test.left, &mut { STRIDE_FUEL });
        let distance = match distance {
            Some(range) => range.as_only()?.into(),
            None => self.addend(function, counter.value, test.left)?,
        };
        let is_ahead = distance == counter.step;
        let limit =
            Limit { block, onward, comparison: test.comparison, bound: test.right, is_ahead };
        (is_ahead || distance == 0.into()).then_some(limit)
    }
}
