//! The rules for integers and doubles.

use pipeline_ir::graph::{Op, Operand, Range};
use pipeline_ir::machine::IntOp::{self, Add, And, Div, Mul, Or, Rem, Sar, Shl, Shr, Sub, Xor};
use pipeline_ir::machine::{Double, FloatOp, Literal};

use super::Simplifier;

fn int(op: IntOp, left: impl Into<Operand>, right: impl Into<Operand>) -> Op {
    Op::Int(op, left.into(), right.into())
}

impl Simplifier<'_> {
    pub(super) fn int(&self, op: IntOp, left: Operand, right: Operand) -> Option<Op> {
        match (left.as_int(), right.as_int()) {
            (None, Some(number)) => {
                self.by_literal(op, left, number).or_else(|| self.combined(op, left, number))
            }
            (Some(_), None) if op.is_commutative() => Some(int(op, right, left)),
            (Some(0), None) if matches!(op, Shl | Shr | Sar) => Some(Op::Copy(left)),
            _ => self.cancelled(op, left, right),
        }
    }

    fn by_literal(&self, op: IntOp, left: Operand, number: i64) -> Option<Op> {
        let mask = self.known(left).mask();
        Some(match (op, number) {
            (Add | Or | Xor | Shl | Shr | Sar, 0) | (Mul | Div, 1) => Op::Copy(left),
            (Mul, 0) | (Rem, 1) => Op::Copy(0.into()),
            (Or, -1) => Op::Copy(number.into()),
            (And, _) if mask & number == 0 => Op::Copy(0.into()),
            (And, _) if mask & !number == 0 => Op::Copy(left),
            (Sub, _) => int(Add, left, number.wrapping_neg()),
            (Mul, -1) => int(Sub, 0, left),
            (Mul, 2..) if number.count_ones() == 1 => int(Shl, left, i64::from(number.ilog2())),
            (Shl | Shr | Sar, ..0 | 64..) => int(op, left, number & 63),
            (Shr, _) if mask >= 0 => int(Sar, left, number),
            _ => return None,
        })
    }

    /// Makes one operation of `(x inner first) outer second`.
    fn combined(&self, outer: IntOp, left: Operand, second: i64) -> Option<Op> {
        if let (Xor, 1, Some(&Op::Compare(test))) = (outer, second, self.definition(left)) {
            return (!self.function.compares_floats(test)).then(|| Op::Compare(test.negated()));
        }
        let (inner, x, first) = self.with_literal(left)?;
        let shifts_back = first == second && (1..63).contains(&first);
        Some(match (inner, outer) {
            (Add, Add) | (Mul, Mul) | (And, And) | (Or, Or) | (Xor, Xor) => {
                int(outer, x, outer.eval(first, second)?)
            }
            (Shl, Shl) | (Shr, Shr) | (Sar, Sar) if first.checked_add(second)? < 64 => {
                int(outer, x, first + second)
            }
            (Mul, Shl) => int(Mul, x, Shl.eval(first, second)?),
            (Shl, Mul) => int(Mul, x, Shl.eval(second, first)?),
            (Sar | Shr, Shl) if shifts_back => int(And, x, -1 << first),
            (Shl, Sar)
                if shifts_back
                    && self.known(x).range.checked_mul(Range::only(1 << first)).is_some() =>
            {
                Op::Copy(x)
            }
            // The bits that the mask clears are shifted out anyway.
            (And, Sar | Shr) if first >> second == -1 => int(outer, x, second),
            _ => return None,
        })
    }

    fn cancelled(&self, op: IntOp, left: Operand, right: Operand) -> Option<Op> {
        let parts = |operand| match self.definition(operand) {
            Some(&Op::Int(op, left, right)) => Some((op, left, right)),
            _ => None,
        };
        let zero = Operand::from(0);
        Some(match (op, parts(left), parts(right)) {
            (Sub | Xor, ..) if left == right => Op::Copy(zero),
            (And | Or, ..) if left == right => Op::Copy(left),
            (Sub, Some((Add, a, b)), _) if a == right => Op::Copy(b),
            (Sub, Some((Add, a, b)), _) | (Add, Some((Sub, a, b)), _) if b == right => Op::Copy(a),
            (Add, _, Some((Sub, a, b))) if b == left => Op::Copy(a),
            (Sub, _, Some((Sub, a, b))) if a == left => Op::Copy(b),
            (Add, _, Some((Sub, a, b))) if a == zero => int(Sub, left, b),
            (Sub, _, Some((Sub, a, b))) if a == zero => int(Add, left, b),
            _ => return None,
        })
    }
}

/// Doubling is adding, and dividing by a power of two is multiplying by its reciprocal. Few other
/// laws survive rounding, signed zeros and nan.
pub(super) fn float(op: FloatOp, left: Operand, right: Operand) -> Option<Op> {
    const FRACTION: u64 = (1 << 52) - 1;
    let two = Operand::from(Literal::Float(Double::new(2.0)));
    if op == FloatOp::Mul && (left == two || right == two) {
        let other = if left == two { right } else { left };
        return Some(Op::Float(FloatOp::Add, other, other));
    }
    let (FloatOp::Div, Some(Literal::Float(divisor))) = (op, right.as_literal()) else {
        return None;
    };
    let reciprocal = divisor.get().recip();
    let is_exact = divisor.get().to_bits() & FRACTION == 0 && reciprocal.is_normal();
    is_exact.then(|| Op::Float(FloatOp::Mul, left, Literal::Float(Double::new(reciprocal)).into()))
}
