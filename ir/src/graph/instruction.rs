//! Values and instructions.

use la_arena::Idx;
use pipeline_framework::{Name, Span, Symbol};
use smallvec::SmallVec;

use crate::machine::{Alias, Cell, Comparison, Effect, FloatOp, IntOp, Literal, Ty, UnaryOp};

/// The index of a value in its function.
pub type Value = Idx<ValueData>;

/// What is known of a [`Value`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ValueData {
    /// Its type.
    pub ty: Ty,
    /// The source name that it stands for, if any.
    pub name: Option<Symbol>,
}

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// A value of the function.
    Value(Value),
    /// A literal.
    Literal(Literal),
}

impl Operand {
    /// The value, unless it is a literal.
    pub fn as_value(self) -> Option<Value> {
        if let Operand::Value(value) = self { Some(value) } else { None }
    }

    /// The literal, unless it is a value.
    pub fn as_literal(self) -> Option<Literal> {
        if let Operand::Literal(literal) = self { Some(literal) } else { None }
    }

    /// The name, if it is the address of a static.
    pub fn as_static(self) -> Option<Name> {
        if let Operand::Literal(Literal::Static(name)) = self { Some(name) } else { None }
    }

    /// The number, if it is an integer literal.
    pub fn as_int(self) -> Option<i64> {
        if let Operand::Literal(Literal::Int(number)) = self { Some(number) } else { None }
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Value(value)
    }
}

impl From<Literal> for Operand {
    fn from(literal: Literal) -> Operand {
        Operand::Literal(literal)
    }
}

impl From<i64> for Operand {
    fn from(number: i64) -> Operand {
        Operand::Literal(Literal::Int(number))
    }
}

/// The place `offset + index * scale` bytes into the object `base`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    /// The object.
    pub base: Operand,
    /// The fixed part of the distance.
    pub offset: i32,
    /// The variable part, and its scale: 1, 2, 4 or 8.
    pub index: Option<(Operand, u8)>,
}

impl Address {
    /// The place `offset` bytes into `base`.
    pub fn field(base: impl Into<Operand>, offset: i32) -> Address {
        Address { base: base.into(), offset, index: None }
    }

    /// The number of the field that it is, if the object is a record.
    pub fn field_number(self) -> Option<usize> {
        let offset = usize::try_from(self.offset).ok()?;
        (self.index.is_none() && offset % 8 == 0).then_some(offset / 8)
    }
}

/// A comparison of two operands of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    /// What is asked.
    pub comparison: Comparison,
    /// The left operand.
    pub left: Operand,
    /// The right operand.
    pub right: Operand,
}

impl Test {
    /// The test `left comparison right`.
    pub fn new(
        comparison: Comparison,
        left: impl Into<Operand>,
        right: impl Into<Operand>,
    ) -> Test {
        Test { comparison, left: left.into(), right: right.into() }
    }

    /// The test that holds exactly when this one fails. Not for doubles, because of nan.
    pub fn negated(self) -> Test {
        Test { comparison: self.comparison.negated(), ..self }
    }

    /// The same test with its operands exchanged, if there is one.
    pub fn swapped(self) -> Option<Test> {
        Some(Test::new(self.comparison.swapped()?, self.right, self.left))
    }
}

/// An instruction: an operation and the values that it assigns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inst {
    /// Where it was written.
    pub span: Span,
    /// The values assigned: one for most operations.
    pub results: SmallVec<[Value; 2]>,
    /// What it does.
    pub op: Op,
}

impl Inst {
    /// An instruction that assigns `results`.
    pub fn new(span: Span, results: impl IntoIterator<Item = Value>, op: Op) -> Inst {
        Inst { span, results: results.into_iter().collect(), op }
    }

    /// The value assigned, if there is exactly one.
    pub fn result(&self) -> Option<Value> {
        if let [result] = self.results[..] { Some(result) } else { None }
    }
}

/// What an instruction does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// The operand.
    Copy(Operand),
    /// Integer arithmetic.
    Int(IntOp, Operand, Operand),
    /// Floating-point arithmetic.
    Float(FloatOp, Operand, Operand),
    /// An operation on one value.
    Unary(UnaryOp, Operand),
    /// One if the test holds, and otherwise zero.
    Compare(Test),
    /// The first operand if the test holds, and otherwise the second. Neither is a double.
    Select(Test, Operand, Operand),
    /// Reads memory.
    Load(Cell, Alias, Address),
    /// Writes memory.
    Store {
        /// What the place holds.
        cell: Cell,
        /// The loads that it may affect.
        alias: Alias,
        /// The place.
        address: Address,
        /// What to write.
        value: Operand,
        /// Whether to tell the collector, as a store that can make an old object point at a
        /// young one must.
        barrier: bool,
    },
    /// A new record with this tag and these fields, the pointers first.
    Record(u32, Vec<Operand>),
    /// A new array of zeroed elements.
    Array {
        /// What each element holds.
        cell: Cell,
        /// The number of elements.
        count: Operand,
        /// Its length word.
        length: Operand,
    },
    /// A call whose exceptions go to our caller.
    Call(Name, Vec<Operand>),
    /// A call to C. A pointer argument is an array, passed as the address of its elements.
    Foreign(Symbol, Effect, Vec<Operand>),
    /// Runs the garbage collector.
    Collect,
    /// The results, or the exception, of the [invoke](super::Terminator::Invoke) that leads to this block.
    /// It is the block's first instruction.
    Landing,
}

impl Op {
    /// Whether it must run even if nothing reads its results. Every call to a function must, as
    /// far as the instruction alone tells.
    pub fn has_side_effect(&self) -> bool {
        matches!(
            self,
            Op::Store { .. }
                | Op::Call(..)
                | Op::Foreign(_, Effect::Writes, _)
                | Op::Collect
                | Op::Landing
                | Op::Unary(UnaryOp::Opaque, _)
        )
    }

    /// Whether its result depends on its operands alone, so that a second run can use the first's.
    pub fn is_pure(&self) -> bool {
        match self {
            Op::Load(_, alias, _) => alias.class().is_none(),
            Op::Foreign(_, effect, _) => *effect == Effect::Pure,
            Op::Record(..) | Op::Array { .. } => false,
            _ => !self.has_side_effect(),
        }
    }

    /// Whether it is pure, and defined for all operands: it may run where the program would not
    /// have run it. Loads and most divisions rely on the branches that lead to them.
    pub fn is_speculable(&self) -> bool {
        match self {
            Op::Int(IntOp::Div | IntOp::Rem, _, divisor) => {
                divisor.as_int().is_some_and(|divisor| divisor != 0 && divisor != -1)
            }
            Op::Load(..) | Op::Foreign(..) | Op::Unary(UnaryOp::Tag | UnaryOp::IntToPtr, _) => {
                false
            }
            _ => self.is_pure(),
        }
    }
}
