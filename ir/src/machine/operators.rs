//! Arithmetic and comparison, and their meaning, for interpreters and constant folders alike.

use super::values::Ty;

/// An operation on two 64-bit integers. Results wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IntOp {
    /// Sum.
    Add,
    /// Difference.
    Sub,
    /// Product.
    Mul,
    /// The high 64 bits of the signed product.
    MulHigh,
    /// Signed quotient, towards zero. Undefined for a zero divisor and for the least integer by -1.
    Div,
    /// Signed remainder, with the dividend's sign. Undefined where `Div` is.
    Rem,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// Left shift, by the count modulo 64.
    Shl,
    /// Logical right shift, by the count modulo 64.
    Shr,
    /// Arithmetic right shift, by the count modulo 64.
    Sar,
}

impl IntOp {
    /// The result, where it is defined.
    pub fn eval(self, left: i64, right: i64) -> Option<i64> {
        Some(match self {
            IntOp::Add => left.wrapping_add(right),
            IntOp::Sub => left.wrapping_sub(right),
            IntOp::Mul => left.wrapping_mul(right),
            IntOp::MulHigh => ((i128::from(left) * i128::from(right)) >> 64) as i64,
            IntOp::Div => left.checked_div(right)?,
            IntOp::Rem => left.checked_rem(right)?,
            IntOp::And => left & right,
            IntOp::Or => left | right,
            IntOp::Xor => left ^ right,
            IntOp::Shl => left.wrapping_shl(right as u32),
            IntOp::Shr => (left as u64).wrapping_shr(right as u32) as i64,
            IntOp::Sar => left.wrapping_shr(right as u32),
        })
    }

    /// The result on 63-bit integers, where it is defined.
    pub fn eval_63(self, left: i64, right: i64) -> Option<i64> {
        let left = if self == IntOp::Shr { left & i64::MAX } else { left };
        self.eval(left, right).map(|result| result << 1 >> 1)
    }

    /// Whether the operands can change places.
    pub fn is_commutative(self) -> bool {
        use IntOp::{Add, And, Mul, MulHigh, Or, Xor};
        matches!(self, Add | Mul | MulHigh | And | Or | Xor)
    }
}

/// An IEEE operation on two doubles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FloatOp {
    /// Sum.
    Add,
    /// Difference.
    Sub,
    /// Product.
    Mul,
    /// Quotient.
    Div,
}

impl FloatOp {
    /// The result. As on x86-64, a nan operand is passed on, the left one first, and a new nan is
    /// negative.
    pub fn eval(self, left: f64, right: f64) -> f64 {
        let result = match self {
            FloatOp::Add => left + right,
            FloatOp::Sub => left - right,
            FloatOp::Mul => left * right,
            FloatOp::Div => left / right,
        };
        if result.is_nan() { nan_from(&[left, right]) } else { result }
    }
}

fn nan_from(operands: &[f64]) -> f64 {
    const QUIET: u64 = 0x7FF8 << 48;
    let source = operands.iter().copied().find(|operand| operand.is_nan()).unwrap_or(-0.0);
    f64::from_bits(source.to_bits() | QUIET)
}

/// An operation on one machine value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// `float -> float`: flips the sign.
    Neg,
    /// `float -> float`: clears the sign.
    Abs,
    /// `float -> float`: the square root.
    Sqrt,
    /// `int -> float`: the nearest double.
    IntToFloat,
    /// `float -> int`: towards zero; the least integer when out of range or nan.
    FloatToInt,
    /// `float -> int`: the same bits.
    FloatToBits,
    /// `int -> float`: the same bits.
    BitsToFloat,
    /// `ptr -> int`: an immediate's number; for an object, any even number from
    /// [`IMMEDIATE_LIMIT`](super::IMMEDIATE_LIMIT) up.
    PtrToInt,
    /// `int -> ptr`: the immediate with this number.
    IntToPtr,
    /// `ptr -> int`: a record's tag. Undefined for anything else.
    Tag,
    /// Any type to itself. No pass may see through it, or remove it.
    Opaque,
}

impl UnaryOp {
    /// The types of the operand and the result. `Opaque`, which takes any type, has none.
    pub fn signature(self) -> Option<(Ty, Ty)> {
        Some(match self {
            UnaryOp::Neg | UnaryOp::Abs | UnaryOp::Sqrt => (Ty::Float, Ty::Float),
            UnaryOp::IntToFloat | UnaryOp::BitsToFloat => (Ty::Int, Ty::Float),
            UnaryOp::FloatToInt | UnaryOp::FloatToBits => (Ty::Float, Ty::Int),
            UnaryOp::PtrToInt | UnaryOp::Tag => (Ty::Ptr, Ty::Int),
            UnaryOp::IntToPtr => (Ty::Int, Ty::Ptr),
            UnaryOp::Opaque => return None,
        })
    }

    /// The type of the result, given an operand of the right type.
    pub fn result(self, operand: Ty) -> Ty {
        self.signature().map_or(operand, |(_, result)| result)
    }

    /// The result's bits, for the operations that depend on the operand's bits alone.
    pub fn eval(self, bits: u64) -> Option<u64> {
        const SIGN: u64 = 1 << 63;
        let float = f64::from_bits(bits);
        Some(match self {
            UnaryOp::Neg => bits ^ SIGN,
            UnaryOp::Abs => bits & !SIGN,
            UnaryOp::Sqrt if float >= 0.0 => float.sqrt().to_bits(),
            UnaryOp::Sqrt => nan_from(&[float]).to_bits(),
            UnaryOp::IntToFloat => (bits as i64 as f64).to_bits(),
            UnaryOp::FloatToInt if float < SIGN as f64 => float as i64 as u64,
            UnaryOp::FloatToInt => SIGN,
            UnaryOp::FloatToBits | UnaryOp::BitsToFloat => bits,
            UnaryOp::PtrToInt | UnaryOp::IntToPtr | UnaryOp::Tag | UnaryOp::Opaque => return None,
        })
    }
}

/// A comparison of two values of one type.
///
/// Pointers take `Eq` and `Ne`, and the unsigned two against an immediate. Doubles take all but the
/// unsigned two, and only `Ne` holds of nan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// Equal.
    Eq,
    /// Not equal.
    Ne,
    /// Less.
    Lt,
    /// Less or equal.
    Le,
    /// Greater.
    Gt,
    /// Greater or equal.
    Ge,
    /// Less, unsigned: a whole bounds check.
    Below,
    /// Greater or equal, unsigned.
    NotBelow,
}

impl Comparison {
    /// Whether it holds of two integers.
    pub fn eval(self, left: i64, right: i64) -> bool {
        match self {
            Comparison::Below => (left as u64) < right as u64,
            Comparison::NotBelow => left as u64 >= right as u64,
            _ => self.holds(Some(left.cmp(&right))),
        }
    }

    /// Whether it holds of two doubles.
    pub fn eval_float(self, left: f64, right: f64) -> bool {
        self.holds(left.partial_cmp(&right))
    }

    fn holds(self, order: Option<std::cmp::Ordering>) -> bool {
        order.map_or(self == Comparison::Ne, |order| match self {
            Comparison::Eq => order.is_eq(),
            Comparison::Ne => order.is_ne(),
            Comparison::Lt | Comparison::Below => order.is_lt(),
            Comparison::Le => order.is_le(),
            Comparison::Gt => order.is_gt(),
            Comparison::Ge | Comparison::NotBelow => order.is_ge(),
        })
    }

    /// The comparison that holds exactly when this one fails. Not for doubles, because of nan.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
            Comparison::Below => Comparison::NotBelow,
            Comparison::NotBelow => Comparison::Below,
        }
    }

    /// The comparison that means the same with the operands exchanged, if there is one.
    pub fn swapped(self) -> Option<Comparison> {
        match self {
            Comparison::Eq | Comparison::Ne => Some(self),
            Comparison::Lt => Some(Comparison::Gt),
            Comparison::Le => Some(Comparison::Ge),
            Comparison::Gt => Some(Comparison::Lt),
            Comparison::Ge => Some(Comparison::Le),
            Comparison::Below | Comparison::NotBelow => None,
        }
    }
}

/// What a C function may do besides returning a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effect {
    /// Nothing: equal arguments give equal results.
    Pure,
    /// It reads the bytes that it is given.
    Reads,
    /// It may write the bytes that it is given, do input and output, or end the program.
    Writes,
}
