//! Intervals of integers, and how operations and tests act on them.

use crate::graph::instruction::{Op, Operand};
use crate::machine::{Alias, Cell, Comparison, IntOp, MAX_LENGTH, UnaryOp};

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    /// The least.
    pub low: i64,
    /// The greatest.
    pub high: i64,
}

impl Range {
    /// Every integer.
    pub const FULL: Range = Range::new(i64::MIN, i64::MAX);

    /// The integers from `low` to `high`.
    pub const fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    /// One integer.
    pub const fn only(number: i64) -> Range {
        Range::new(number, number)
    }

    /// The integer, if there is just one.
    pub fn as_only(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// Whether it holds no negative number.
    pub fn is_natural(self) -> bool {
        self.low >= 0
    }

    /// The least range that holds both.
    pub fn union(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// What both hold, if anything.
    pub fn intersection(self, other: Range) -> Option<Range> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Range { low, high })
    }

    /// The sums, unless one overflows.
    pub fn checked_add(self, other: Range) -> Option<Range> {
        Some(Range::new(self.low.checked_add(other.low)?, self.high.checked_add(other.high)?))
    }

    /// The differences, unless one overflows.
    pub fn checked_sub(self, other: Range) -> Option<Range> {
        Some(Range::new(self.low.checked_sub(other.high)?, self.high.checked_sub(other.low)?))
    }

    /// The products, unless one overflows.
    pub fn checked_mul(self, other: Range) -> Option<Range> {
        self.at_corners(other, i64::checked_mul)
    }

    /// The results of an operation that is monotone in each operand.
    fn at_corners(self, other: Range, op: fn(i64, i64) -> Option<i64>) -> Option<Range> {
        let side = |left| {
            Some(Range::only(op(left, other.low)?).union(Range::only(op(left, other.high)?)))
        };
        Some(side(self.low)?.union(side(self.high)?))
    }

    /// The range of the result of `op`, given the ranges of its operands.
    pub fn of_op(op: &Op, range: &dyn Fn(Operand) -> Range) -> Range {
        match *op {
            Op::Copy(source) => range(source),
            Op::Int(op, left, right) => {
                Range::of_arithmetic(op, range(left), range(right)).unwrap_or(Range::FULL)
            }
            Op::Compare(_) => Range::new(0, 1),
            Op::Select(_, then, otherwise) => range(then).union(range(otherwise)),
            Op::Unary(UnaryOp::Tag, _) => Range::new(0, u32::MAX.into()),
            Op::Load(Cell::Byte, ..) => Range::new(0, u8::MAX.into()),
            Op::Load(_, Alias::Length, _) => Range::new(0, MAX_LENGTH),
            _ => Range::FULL,
        }
    }

    fn of_arithmetic(op: IntOp, left: Range, right: Range) -> Option<Range> {
        let count = right.intersection(Range::new(0, 63)).filter(|&it| it == right);
        match op {
            IntOp::Add => left.checked_add(right),
            IntOp::Sub => left.checked_sub(right),
            IntOp::Mul => left.checked_mul(right),
            IntOp::Div if right.low > 0 => left.at_corners(right, i64::checked_div),
            IntOp::Rem => {
                let most =
                    (right.low.unsigned_abs().max(right.high.unsigned_abs()).max(1) - 1) as i64;
                Some(Range::new(left.low.clamp(-most, 0), left.high.clamp(0, most)))
            }
            IntOp::And => match right.as_only() {
                // Clearing the low bits rounds down.
                Some(mask) if mask < 0 && mask.unsigned_abs().is_power_of_two() => {
                    Some(Range::new(left.low & mask, left.high & mask))
                }
                _ => [left, right]
                    .iter()
                    .filter(|it| it.is_natural())
                    .map(|it| it.high)
                    .min()
                    .map(|high| Range::new(0, high)),
            },
            IntOp::Or | IntOp::Xor if left.is_natural() && right.is_natural() => {
                Some(Range::new(0, i64::MAX >> ((left.high | right.high).leading_zeros() - 1)))
            }
            IntOp::Shl => left.at_corners(count?, |number, count| {
                number.checked_mul(2_i64.checked_pow(count as u32)?)
            }),
            IntOp::Shr if !left.is_natural() => {
                count.filter(|it| it.low > 0).map(|it| Range::new(0, (u64::MAX >> it.low) as i64))
            }
            IntOp::Shr | IntOp::Sar => left
                .at_corners(count.unwrap_or(Range::new(0, 63)), |number, count| {
                    Some(number >> count)
                }),
            _ => None,
        }
    }

    /// The part of it whose members can pass `comparison` against a member of `other`, if any can.
    pub fn satisfying(self, comparison: Comparison, other: Range) -> Option<Range> {
        self.intersection(match comparison {
            Comparison::Eq => other,
            Comparison::Ne if other.as_only() == Some(self.low) => {
                Range::new(self.low.checked_add(1)?, i64::MAX)
            }
            Comparison::Ne if other.as_only() == Some(self.high) => {
                Range::new(i64::MIN, self.high - 1)
            }
            Comparison::Lt => Range::new(i64::MIN, other.high.checked_sub(1)?),
            Comparison::Le => Range::new(i64::MIN, other.high),
            Comparison::Gt => Range::new(other.low.checked_add(1)?, i64::MAX),
            Comparison::Ge => Range::new(other.low, i64::MAX),
            Comparison::Below if other.is_natural() => Range::new(0, other.high - 1),
            Comparison::NotBelow if self.is_natural() && other.is_natural() => {
                Range::new(other.low, i64::MAX)
            }
            _ => Range::FULL,
        })
    }

    /// Whether `comparison` holds between its members and those of `other`, if they all agree.
    pub fn compare(self, comparison: Comparison, other: Range) -> Option<bool> {
        let is_impossible = |comparison| self.satisfying(comparison, other).is_none();
        if is_impossible(comparison) {
            Some(false)
        } else {
            is_impossible(comparison.negated()).then_some(true)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NUMBERS: [i64; 12] = [i64::MIN, i64::MIN + 1, -8, -3, -1, 0, 1, 2, 7, 63, 64, i64::MAX];

    /// Each range between two of the numbers, with each of the numbers in it.
    fn members() -> Vec<(Range, i64)> {
        let ranges = NUMBERS.iter().flat_map(|&low| NUMBERS.map(|high| Range::new(low, high)));
        ranges
            .flat_map(|range| NUMBERS.map(|it| (range, it)))
            .filter(|&(range, it)| holds(range, it))
            .collect()
    }

    fn holds(range: Range, number: i64) -> bool {
        (range.low..=range.high).contains(&number)
    }

    #[test]
    fn every_result_and_every_outcome_is_allowed_for() {
        let members = members();
        for &(left, a) in &members {
            for &(right, b) in &members {
                for &op in IntOp::ALL {
                    if let (Some(range), Some(result)) =
                        (Range::of_arithmetic(op, left, right), op.eval(a, b))
                    {
                        assert!(holds(range, result), "{a} {op} {b} from {left:?}, {right:?}");
                    }
                }
                for &comparison in Comparison::ALL.iter().filter(|it| it.eval(a, b)) {
                    let part = left.satisfying(comparison, right);
                    assert!(
                        part.is_some_and(|it| holds(it, a)),
                        "{a} {comparison} {b} from {left:?}, {right:?}"
                    );
                }
            }
        }
    }
}
