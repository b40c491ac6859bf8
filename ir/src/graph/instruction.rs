//! Instructions and terminators.

use pipeline_framework::{Name, Span, Symbol};
use smallvec::SmallVec;

use super::function::{Block, Value};
use crate::machine::{Alias, Cell, Comparison, Effect, FloatOp, IntOp, Literal, UnaryOp};

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// A value of the function.
    Value(Value),
    /// A literal.
    Literal(Literal),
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
    /// The results, or the exception, of the [`Terminator::Invoke`] that leads to this block.
    /// It is the block's first instruction.
    Landing,
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Terminator {
    /// Goes to a block.
    Jump(Block),
    /// Goes to the first block if the test holds, and otherwise to the second.
    Branch(Test, Block, Block),
    /// Goes to the block for an integer.
    Switch {
        /// The integer.
        subject: Operand,
        /// Distinct integers and their blocks.
        cases: Vec<(i64, Block)>,
        /// The block for any other integer.
        default: Block,
    },
    /// A call with a handler. Each successor has no other predecessor and no phis, and starts
    /// with [`Op::Landing`].
    Invoke {
        /// The function called.
        callee: Name,
        /// Its arguments.
        args: Vec<Operand>,
        /// Where to go when it returns.
        next: Block,
        /// Where to go when it raises.
        handler: Block,
    },
    /// Returns to the caller.
    Return(Vec<Operand>),
    /// Returns what the callee returns, without using stack. The callee has this function's result
    /// types, or never returns.
    TailCall(Name, Vec<Operand>),
    /// Raises a pointer to the caller.
    Raise(Operand),
    /// No run gets here.
    Unreachable,
}
