//! The operations that core and CPS programs take as given.

use super::terminals::Constant;
use super::types::{Type, TypeKind};
use crate::machine::{Comparison, Double, FloatOp, IntOp, UnaryOp};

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

impl Prim {
    /// The type of its result on operands of these types, if it takes them.
    pub fn result(self, args: &[Type]) -> Option<Type> {
        use Type as T;
        let first = *args.first().filter(|_| args.len() == self.arity())?;
        if args.contains(&T::NEVER) {
            return Some(T::NEVER);
        }
        let element = || match *first.kind() {
            TypeKind::Array(element) => Some(element),
            _ => None,
        };
        let params: &[Type] = match self {
            Prim::Int(_) | Prim::CompareInt(_) => &[T::INT, T::INT],
            Prim::Word(_) | Prim::CompareWord(_) => &[T::WORD, T::WORD],
            Prim::CompareFloat(Comparison::Below | Comparison::NotBelow) => return None,
            Prim::Float(_) | Prim::CompareFloat(_) => &[T::FLOAT, T::FLOAT],
            Prim::Not => &[T::BOOL],
            Prim::Same => &[first.join(*args.get(1)?)?; 2],
            Prim::FloatNeg | Prim::FloatAbs | Prim::FloatSqrt => &[T::FLOAT],
            Prim::FloatToWord | Prim::FloatToBits => &[T::FLOAT],
            Prim::IntToWord | Prim::BytesNew => &[T::INT],
            Prim::WordToInt | Prim::WordToFloat | Prim::FloatOfBits => &[T::WORD],
            Prim::Ordinal if matches!(first.kind(), TypeKind::Data(..)) => &[first],
            Prim::Ordinal => &[T::BOOL],
            Prim::ArrayLength => &[element().map(|_| first)?],
            Prim::ArrayGet => &[first, T::INT],
            Prim::ArraySet => &[first, T::INT, element()?],
            Prim::BytesLength => &[T::BYTES],
            Prim::BytesGet | Prim::BytesWord => &[T::BYTES, T::INT],
            Prim::BytesSet => &[T::BYTES, T::INT, T::INT],
            Prim::Opaque => &[first],
            Prim::Collect => &[T::UNIT],
            Prim::OnStackOverflow => &[T::exception()],
        };
        let result = match self {
            Prim::ArrayGet => element()?,
            _ => self.fixed_result().unwrap_or(first),
        };
        args.iter().zip(params).all(|(arg, param)| arg.fits(*param)).then_some(result)
    }

    /// The type of its result, unless that depends on its operands.
    pub(super) fn fixed_result(self) -> Option<Type> {
        use Prim::*;
        Some(match self {
            Int(_) | WordToInt | Ordinal | ArrayLength | BytesLength | BytesGet => Type::INT,
            Word(_) | IntToWord | FloatToWord | FloatToBits | BytesWord => Type::WORD,
            Float(_) | FloatNeg | FloatAbs | FloatSqrt | WordToFloat | FloatOfBits => Type::FLOAT,
            CompareInt(_) | CompareWord(_) | CompareFloat(_) | Not | Same => Type::BOOL,
            ArraySet | BytesSet | Collect | OnStackOverflow => Type::UNIT,
            BytesNew => Type::BYTES,
            ArrayGet | Opaque => return None,
        })
    }

    /// The number of its operands.
    pub fn arity(self) -> usize {
        use Prim::*;
        match self {
            ArraySet | BytesSet => 3,
            Int(_) | Word(_) | Float(_) | CompareInt(_) | CompareWord(_) | CompareFloat(_) => 2,
            Same | ArrayGet | BytesGet | BytesWord => 2,
            _ => 1,
        }
    }

    /// Whether it may be dropped when its result is unused. It may still read mutable memory,
    /// allocate, or be undefined on some operands, so it cannot always be moved.
    pub fn is_pure(self) -> bool {
        use Prim::{ArraySet, BytesSet, Collect, OnStackOverflow, Opaque};
        !matches!(self, ArraySet | BytesSet | Opaque | Collect | OnStackOverflow)
    }

    /// Its result on constant operands, where that is a constant too.
    pub fn fold(self, args: &[Constant]) -> Option<Constant> {
        use Constant::{Bool, Bytes, Float, Int, Word};
        let bits = |constant: &Constant| match *constant {
            Constant::Unit => Some(0),
            Bool(value) => Some(i64::from(value)),
            Int(value) | Word(value) => Some(value),
            Float(value) => Some(value.get().to_bits() as i64),
            Bytes(_) => None,
        };
        let types: Vec<Type> = args.iter().map(Constant::ty).collect();
        let ty = self.result(&types)?;
        let result = match (self, args) {
            (Prim::BytesLength, [Bytes(bytes)]) => bytes.len() as i64,
            (Prim::BytesGet, [Bytes(bytes), Int(at)]) => i64::from(*bytes.get(*at as usize)?),
            (Prim::BytesWord, [Bytes(bytes), Int(at)]) => {
                little_endian(bytes.get(*at as usize..)?.iter().copied())
            }
            (Prim::Same, [Float(_), _]) => return None,
            (Prim::Same, [left, right]) => i64::from(bits(left)? == bits(right)?),
            (Prim::Ordinal, [value]) => bits(value)?,
            _ => self.on_bits(bits(args.first()?)?, bits(args.last()?)?)?,
        };
        Some(match ty.kind() {
            TypeKind::Bool => Bool(result != 0),
            TypeKind::Word => Word(result),
            TypeKind::Float => Float(Double::new(f64::from_bits(result as u64))),
            _ => Int(result),
        })
    }

    /// The result of arithmetic, a comparison or a conversion, where it is defined. Floats come
    /// and go as their bits, and an operation on one value ignores `right`.
    #[inline]
    pub(crate) fn on_bits(self, left: i64, right: i64) -> Option<i64> {
        let float = |bits: i64| f64::from_bits(bits as u64);
        let unary = |op: UnaryOp| op.eval(left as u64).map(|bits| bits as i64);
        match self {
            Prim::Int(op) => op.eval_63(left, right),
            Prim::Word(op) => op.eval(left, right),
            Prim::Float(op) => Some(op.eval(float(left), float(right)).to_bits() as i64),
            Prim::CompareInt(test) | Prim::CompareWord(test) => Some(test.eval(left, right) as i64),
            Prim::CompareFloat(test) => Some(test.eval_float(float(left), float(right)) as i64),
            Prim::Not => Some(left ^ 1),
            Prim::FloatNeg => unary(UnaryOp::Neg),
            Prim::FloatAbs => unary(UnaryOp::Abs),
            Prim::FloatSqrt => unary(UnaryOp::Sqrt),
            Prim::WordToFloat => unary(UnaryOp::IntToFloat),
            Prim::FloatToWord => unary(UnaryOp::FloatToInt),
            Prim::WordToInt => Some(left << 1 >> 1),
            Prim::IntToWord | Prim::FloatToBits | Prim::FloatOfBits => Some(left),
            _ => None,
        }
    }
}

/// The word that starts with these bytes, padded with zeros.
pub(super) fn little_endian(bytes: impl Iterator<Item = u8>) -> i64 {
    bytes.zip(0..8).fold(0, |word, (byte, place)| word | i64::from(byte) << (8 * place))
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
    ///
    /// It is the 32-bit MurmurHash3 of a word or two for each number, the bytes of each string,
    /// and `1024 * fields ^ ordinal` ahead of the fields of each object, taken depth first.
    /// Functions add nothing.
    Hash,
}

impl Structural {
    /// How many constructors with fields and array elements a hash looks into.
    pub const HASHED_OBJECTS: i64 = 12;
    /// The bits that stand for every nan in a hash.
    pub const HASHED_NAN: u64 = 0x7FF0_0000_0000_0001;
}
