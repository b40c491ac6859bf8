//! The operations that core and CPS programs take as given.

use crate::machine::{Comparison, FloatOp, IntOp};

/// An operation on values that are already computed. None raises, and none checks its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Prim {
    /// `int.add` and so on: `int, int -> int`. Shifts count from 0 to 63, and `shr` sees 63 bits.
    /// Dividing by zero is undefined, but the least integer divided by -1 is itself.
    Int(IntOp),
    /// `word.add` and so on: `word, word -> word`, exactly as [`IntOp`] has it.
    Word(IntOp),
    /// `float.add` and so on: `float, float -> float`.
    Float(FloatOp),
    /// `int.lt` and so on: `int, int -> bool`.
    CompareInt(Comparison),
    /// `word.lt` and so on: `word, word -> bool`.
    CompareWord(Comparison),
    /// `float.lt` and so on: `float, float -> bool`.
    CompareFloat(Comparison),
    /// `not`: `bool -> bool`.
    Not,
    /// `same`: `a, a -> bool`. Identity of data, arrays and bytes; equality of the other base
    /// types and of constant constructors. For tuples and closures either answer is allowed.
    Same,
    /// `float.neg`: `float -> float`.
    FloatNeg,
    /// `float.abs`: `float -> float`.
    FloatAbs,
    /// `float.sqrt`: `float -> float`.
    FloatSqrt,
    /// `int.to_word`: `int -> word`.
    IntToWord,
    /// `word.to_int`: `word -> int`, keeping the low 63 bits.
    WordToInt,
    /// `word.to_float`: `word -> float`.
    WordToFloat,
    /// `float.to_word`: `float -> word`, towards zero; the least word when out of range.
    FloatToWord,
    /// `float.to_bits`: `float -> word`.
    FloatToBits,
    /// `float.of_bits`: `word -> float`.
    FloatOfBits,
    /// `ordinal`: `a -> int`. Zero or one for a truth value. For data, the constructor's rank:
    /// those without fields come first, then the others, each kind in order of declaration.
    Ordinal,
    /// `array.length`: `a array -> int`.
    ArrayLength,
    /// `array.get`: `a array, int -> a`.
    ArrayGet,
    /// `array.set`: `a array, int, a -> unit`.
    ArraySet,
    /// `bytes.new`: `int -> bytes`, all zero.
    BytesNew,
    /// `bytes.length`: `bytes -> int`.
    BytesLength,
    /// `bytes.get`: `bytes, int -> int`.
    BytesGet,
    /// `bytes.set`: `bytes, int, int -> unit`, keeping the low 8 bits.
    BytesSet,
    /// `bytes.word`: `bytes, int -> word`. The eight little-endian bytes at an offset that is a
    /// multiple of eight and at most the length. Bytes past the end read as zero.
    BytesWord,
    /// `opaque`: `a -> a`. No pass may see through it, or remove it.
    Opaque,
    /// `collect`: `unit -> unit`. Runs the garbage collector.
    Collect,
    /// `on_stack_overflow`: `exn -> unit`. Names the constant exception that a full stack raises.
    OnStackOverflow,
}

/// An operation on any type, which `derive-comparisons` writes out for each type that needs it.
///
/// All but `Hash` take three operands: two values, and a function `unit -> unit` that is called
/// on reaching a function inside them, and must raise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Structural {
    /// `structural.compare`: -1, 0 or 1, in a total order where nan is least.
    Compare,
    /// `structural.eq`, `.ne`, `.lt`, `.le`, `.gt`, `.ge`: a truth value; only `ne` holds of nan.
    Test(Comparison),
    /// `structural.hash`: `a -> int`, 30 bits that agree with `Compare`.
    Hash,
}
