//! The machine's types and literals.

use pipeline_framework::Name;

/// The type of a machine value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Ty {
    /// A 64-bit integer. Truth values are 0 and 1.
    Int,
    /// An IEEE double.
    Float,
    /// An object or an immediate: a root for the collector.
    Ptr,
}

/// A double that compares and hashes by its bits, so that nan equals itself and `-0.0` is not `0.0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Double(u64);

impl Double {
    /// Wraps `value`.
    pub fn new(value: f64) -> Double {
        Double(value.to_bits())
    }

    /// The number.
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// A machine value that is known before the program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Literal {
    /// An integer.
    Int(i64),
    /// A double.
    Float(Double),
    /// A pointer that is no object.
    Immediate(i64),
    /// The address of a static object.
    Static(Name),
}

impl Literal {
    /// The literal of type `ty` whose bits are all zero.
    pub fn zero(ty: Ty) -> Literal {
        match ty {
            Ty::Int => Literal::Int(0),
            Ty::Float => Literal::Float(Double(0)),
            Ty::Ptr => Literal::Immediate(0),
        }
    }

    /// The literal's type.
    pub fn ty(self) -> Ty {
        match self {
            Literal::Int(_) => Ty::Int,
            Literal::Float(_) => Ty::Float,
            Literal::Immediate(_) | Literal::Static(_) => Ty::Ptr,
        }
    }
}
