//! The facts that branches and definitions give.

use super::{Bounds, Inequality};
use crate::graph::analysis::range::Range;
use crate::graph::block::{Block, Terminator};
use crate::graph::instruction::{Op, Operand, Test, Value};
use crate::machine::{Comparison, IntOp, Ty};

impl Bounds<'_> {
    /// Learns from `source` being the only way into the present block, or into the loop that it heads.
    pub(super) fn learn_from_edge(&mut self, source: Block) {
        match self.function[source].terminator {
            Terminator::Branch(test, then, otherwise) if then != otherwise => {
                let holds = then == self.block;
                if self.repeated(test).is_none() {
                    self.outcomes.insert(test, (holds, self.block));
                }
                if self.function.ty(test.left) == Ty::Int {
                    self.assume(if holds { test } else { test.negated() });
                }
            }
            Terminator::Switch { subject, .. } => self.narrow(subject, self.cases[self.block]),
            _ => {}
        }
    }

    fn assume(&mut self, Test { comparison, left, right }: Test) {
        self.narrow(left, self.range(left).satisfying(comparison, self.range(right)));
        let comparison = match comparison {
            Comparison::Below if self.range(right).is_natural() => Comparison::Lt,
            comparison => comparison,
        };
        if let Some(swapped) = comparison.swapped() {
            self.narrow(right, self.range(right).satisfying(swapped, self.range(left)));
        }
        match comparison {
            Comparison::Lt => self.relate(left, right, -1),
            Comparison::Le => self.relate(left, right, 0),
            Comparison::Gt => self.relate(right, left, -1),
            Comparison::Ge => self.relate(right, left, 0),
            Comparison::Eq => {
                self.relate(left, right, 0);
                self.relate(right, left, 0);
            }
            _ => {}
        }
    }

    pub(super) fn learn_from_op(&mut self, result: Value, op: &Op) {
        self.ranges[result] = Range::of_op(op, &|operand| self.range(operand));
        let Op::Int(op, left, right) = *op else { return };
        let is_natural = |operand| self.range(operand).is_natural();
        match op {
            IntOp::Rem if self.range(right).low > 0 => self.relate(result.into(), right, -1),
            IntOp::And if is_natural(right) => self.relate(result.into(), right, 0),
            IntOp::And | IntOp::Sar | IntOp::Shr if is_natural(left) => {
                self.relate(result.into(), left, 0)
            }
            IntOp::Sub
                if is_natural(right)
                    && self.range(left).checked_sub(self.range(right)).is_some() =>
            {
                self.relate(result.into(), left, -i128::from(self.range(right).low));
                if self.is_at_most(right, left, 0) {
                    self.narrow(result.into(), Some(Range::new(0, i64::MAX)));
                }
            }
            _ => {}
        }
    }

    /// Notes that `operand` is in `range`. There is none in a block that cannot run.
    pub(super) fn narrow(&mut self, operand: Operand, range: Option<Range>) {
        let (Operand::Value(value), Some(range)) = (operand, range) else { return };
        self.narrow_one(value, range);
        if let Some((term, number)) = self.as_sum(operand)
            && let Some(range) = range.checked_sub(Range::only(number))
        {
            self.narrow_one(term, range);
        }
    }

    fn narrow_one(&mut self, value: Value, range: Range) {
        if let Some(narrower) =
            self.ranges[value].intersection(range).filter(|&it| it != self.ranges[value])
        {
            self.widened.push((value, std::mem::replace(&mut self.ranges[value], narrower)));
        }
    }

    /// Notes that `lesser <= greater + slack`. A literal's part is told by the ranges.
    pub(super) fn relate(&mut self, lesser: Operand, greater: Operand, slack: i128) {
        let (Operand::Value(mut lesser), Operand::Value(greater)) = (lesser, greater) else {
            return;
        };
        let mut slack = slack;
        if let Some((term, number)) = self.as_exact_sum(lesser.into()) {
            (lesser, slack) = (term, slack - i128::from(number));
        }
        let previous = self.latest[lesser].replace(self.inequalities.len() as u32);
        self.inequalities.push(Inequality { lesser, greater, slack, previous });
    }
}
