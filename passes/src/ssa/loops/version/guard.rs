//! Writes the chain of tests before a loop.
//!
//! An index is checked at the first and the last value of its counter. Those, the step and any factor
//! must be *small*, so that the index cannot wrap round between two ends that are both in bounds.

use pipeline_framework::{Map, Set, Span};
use pipeline_ir::graph::{Block, Constants, Function, Inst, Op, Operand, Terminator, Test};
use pipeline_ir::machine::IntOp::{self, Add, And, Mul, Sub};
use pipeline_ir::machine::{Comparison, IMMEDIATE_LIMIT, Ty, UnaryOp};

use super::survey::{Index, Plan, Step};

const SMALL: i64 = i32::MAX as i64;

/// Writes the guard from the loop's entry on, and gives the block that is reached if it passes.
pub(super) fn write(function: &mut Function, plan: &Plan<'_>, fallback: Block) -> Block {
    let span = function[plan.blocks[0]].span;
    let mut guard = Guard {
        function,
        span,
        block: plan.entry,
        fallback,
        computed: Map::default(),
        aliases: Map::default(),
        required: Set::default(),
    };
    for step in &plan.steps {
        match step {
            Step::Compute(inst) => {
                let source =
                    guard.compute(inst.span, guard.function.ty(inst.results[0]), inst.op.clone());
                guard.aliases.insert(inst.results[0].into(), source);
                guard.function[guard.block].insts.push(Inst::new(
                    inst.span,
                    inst.results.clone(),
                    Op::Copy(source),
                ));
            }
            Step::Require(test) => guard.require(test.comparison, test.left, test.right),
            Step::RequireObject(pointer) => guard.require_object(*pointer),
            Step::Cover(index, length) => guard.cover(index, *length),
        }
    }
    guard.block
}

struct Guard<'a> {
    function: &'a mut Function,
    span: Span,
    block: Block,
    fallback: Block,
    computed: Map<Op, Operand>,
    /// What the guard has computed for each value that left the loop.
    aliases: Map<Operand, Operand>,
    required: Set<Test>,
}

impl Guard<'_> {
    fn cover(&mut self, index: &Index, length: Operand) {
        let counter = &index.counter;
        let ends = [counter.start, self.last_value(index)];
        self.require_small(
            counter.step.as_int().map_or(counter.step, |it| it.wrapping_abs().into()),
        );
        if !index.is_against_length {
            self.require_small(length);
        }
        for end in ends {
            if !index.ops.is_empty() {
                self.require_small(end);
            }
            let mut value = end;
            for (op, varying) in &index.ops {
                let mut op = op.clone();
                if let Op::Int(Mul, left, right) = op {
                    self.require_small(if left == *varying { right } else { left });
                }
                op.for_each_operand_mut(|operand| {
                    *operand = if operand == varying { value } else { *operand }
                });
                value = self.compute(self.span, Ty::Int, op);
            }
            self.require(Comparison::Below, value, length);
        }
    }

    /// A value that the counter does not go beyond, on any trip but the first that checks the index.
    fn last_value(&mut self, Index { counter, limit, is_tested, ops, .. }: &Index) -> Operand {
        let (step, falls) = (counter.step.as_int().unwrap_or(0), counter.falls());
        let lag = if *is_tested || limit.is_ahead { 0 } else { step };
        let Some(margin) = limit.margin() else {
            // The counter must be on course to meet its bound.
            let distance = self.int(Sub, limit.bound, counter.start);
            let distance = if falls { self.int(Sub, 0.into(), distance) } else { distance };
            let distance =
                self.int(Sub, distance, if limit.is_ahead { step.abs().into() } else { 0.into() });
            self.require_small(distance);
            let excess = self.int(And, distance, (step.abs() - 1).into());
            self.require(Comparison::Eq, excess, 0.into());
            return self.int(Add, limit.bound, (lag - step).into());
        };
        let furthest = self.int(Add, limit.bound, (margin + lag).into());
        // Where integers are held doubled, the odd number after an index is still below the length.
        let is_near_enough = lag == 2 && ops.iter().all(|it| matches!(it.0, Op::Int(Add, ..)));
        if !step.unsigned_abs().is_power_of_two() || step.unsigned_abs() == 1 || is_near_enough {
            return furthest;
        }
        // The counter keeps its low bits, so it may stop short of that.
        let (later, earlier) =
            if falls { (counter.start, furthest) } else { (furthest, counter.start) };
        let distance = self.int(Sub, later, earlier);
        let excess = self.int(And, distance, step.wrapping_abs().wrapping_sub(1).into());
        self.int(if falls { Add } else { Sub }, furthest, excess)
    }

    fn int(&mut self, op: IntOp, left: Operand, right: Operand) -> Operand {
        if matches!(op, Add | Sub) && right == 0.into() {
            left
        } else {
            self.compute(self.span, Ty::Int, Op::Int(op, left, right))
        }
    }

    fn compute(&mut self, span: Span, ty: Ty, mut op: Op) -> Operand {
        op.for_each_operand_mut(|operand| *operand = self.resolve(*operand));
        if let Some(literal) = Constants::default().op(&op, &Operand::as_literal) {
            return literal.into();
        }
        *self
            .computed
            .entry(op.clone())
            .or_insert_with(|| self.function.append(self.block, span, ty, op).into())
    }

    fn require_object(&mut self, pointer: Operand) {
        let number = self.compute(self.span, Ty::Int, Op::Unary(UnaryOp::PtrToInt, pointer));
        self.require(Comparison::Ge, number, IMMEDIATE_LIMIT.into());
        let low_bit = self.int(And, number, 1.into());
        self.require(Comparison::Eq, low_bit, 0.into());
    }

    fn require_small(&mut self, operand: Operand) {
        self.require(Comparison::Below, operand, SMALL.into());
    }

    fn require(&mut self, comparison: Comparison, left: Operand, right: Operand) {
        let test = Test::new(comparison, self.resolve(left), self.resolve(right));
        if test.outcome(&Operand::as_literal) != Some(true) && self.required.insert(test) {
            let next = self.function.new_block(None, self.span, Terminator::Unreachable);
            self.function[self.block].terminator = Terminator::Branch(test, next, self.fallback);
            self.block = next;
        }
    }

    fn resolve(&self, operand: Operand) -> Operand {
        self.aliases.get(&operand).copied().unwrap_or(operand)
    }
}
