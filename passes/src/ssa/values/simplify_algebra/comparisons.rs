//! The rules for tests, wherever they stand.

use pipeline_ir::graph::{Op, Operand, Range, Test};
use pipeline_ir::machine::Comparison::{Eq, Ne};
use pipeline_ir::machine::{IntOp, Literal, Ty, UnaryOp};

use super::Simplifier;

impl Simplifier<'_> {
    pub(super) fn compare(&self, test: Test) -> Option<Op> {
        if let Some(holds) = self.outcome(test) {
            return Some(Op::Copy(i64::from(holds).into()));
        }
        self.test(test).map(Op::Compare)
    }

    pub(super) fn select(&self, test: Test, then: Operand, otherwise: Operand) -> Option<Op> {
        Some(match (self.outcome(test), then.as_int(), otherwise.as_int()) {
            (Some(false), ..) => Op::Copy(otherwise),
            (Some(true), ..) => Op::Copy(then),
            _ if then == otherwise => Op::Copy(then),
            (_, Some(1), Some(0)) => Op::Compare(test),
            (_, Some(0), Some(1)) if !self.function.compares_floats(test) => {
                Op::Compare(test.negated())
            }
            _ => Op::Select(self.test(test)?, then, otherwise),
        })
    }

    /// Whether `test` holds, if it always or never does.
    pub(super) fn outcome(&self, test: Test) -> Option<bool> {
        let Test { comparison, left, right } = test;
        match self.function.ty(left) {
            Ty::Int | Ty::Ptr if left == right => Some(comparison.eval(0, 0)),
            Ty::Int => self.known(left).range.compare(comparison, self.known(right).range),
            _ => match (self.definition(left), right.as_literal()) {
                (Some(Op::Record(..) | Op::Array { .. }), Some(Literal::Immediate(number))) => {
                    comparison.of_object(number)
                }
                (Some(Op::Record(..) | Op::Array { .. }), Some(Literal::Static(_))) => {
                    Some(comparison == Ne)
                }
                _ => test.outcome(&Operand::as_literal),
            },
        }
    }

    /// A test that means the same, on operands that are computed earlier.
    pub(super) fn test(&self, test: Test) -> Option<Test> {
        let Test { comparison, left, right } = test;
        if left.as_literal().is_some() {
            return test.swapped().filter(|_| right.as_value().is_some());
        }
        let is_equality = matches!(comparison, Eq | Ne);
        if let (Some(&Op::Unary(UnaryOp::IntToPtr, number)), Some(Literal::Immediate(other))) =
            (self.definition(left), right.as_literal())
        {
            return Some(Test::new(comparison, number, other));
        }
        let number = right.as_int()?;
        // A choice between two literals is the test that chose.
        let choice = |inner: Test, then: i64, otherwise: i64| match [then, otherwise]
            .map(|it| comparison.eval(it, number))
        {
            [true, false] => Some(inner),
            [false, true] if !self.function.compares_floats(inner) => Some(inner.negated()),
            _ => None,
        };
        match *self.definition(left)? {
            Op::Compare(inner) => choice(inner, 1, 0),
            Op::Select(inner, then, otherwise) => {
                choice(inner, then.as_int()?, otherwise.as_int()?)
            }
            Op::Int(IntOp::Sub | IntOp::Xor, a, b) if is_equality && number == 0 => {
                Some(Test::new(comparison, a, b))
            }
            Op::Int(IntOp::Shl, x, count) if comparison.swapped().is_some() => {
                let factor = 1_i64 << count.as_int().filter(|it| (0..63).contains(it))?;
                self.known(x).range.checked_mul(Range::only(factor))?;
                (number % factor == 0).then(|| Test::new(comparison, x, number / factor))
            }
            _ => None,
        }
    }
}
