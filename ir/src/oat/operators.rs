//! Oat's operators and built-in functions.

use pipeline_framework::{Result, Term, Terminal, word_terminal};

use super::types::Type;
use crate::machine::{Comparison, IntOp};

/// An operator on one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unary {
    /// `-`, on an integer.
    Negate,
    /// `~`, on an integer.
    Complement,
    /// `!`, on a truth value.
    Not,
}

word_terminal!(Unary, "a unary operator", { Negate = "neg", Complement = "complement", Not = "not" });

impl Unary {
    /// The type of its operand and of its result.
    pub fn ty(self) -> Type {
        if self == Unary::Not { Type::BOOL } else { Type::INT }
    }

    /// `(op, k)` such that this operator on `x` is `op` on `k` and `x`. Truth values are 0 and 1.
    pub fn as_binary(self) -> (IntOp, i64) {
        match self {
            Unary::Negate => (IntOp::Sub, 0),
            Unary::Complement => (IntOp::Xor, -1),
            Unary::Not => (IntOp::Xor, 1),
        }
    }
}

/// An operator on two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Binary {
    /// Arithmetic on integers. Oat has no division.
    Int(IntOp),
    /// A signed comparison of integers.
    Compare(Comparison),
    /// `&`, on truth values.
    Both,
    /// `|`, on truth values.
    Either,
}

impl Binary {
    /// The type of both operands, and that of the result.
    pub fn signature(self) -> (Type, Type) {
        match self {
            Binary::Int(_) => (Type::INT, Type::INT),
            Binary::Compare(_) => (Type::INT, Type::BOOL),
            Binary::Both | Binary::Either => (Type::BOOL, Type::BOOL),
        }
    }
}

impl Terminal for Binary {
    fn to_term(&self) -> Term {
        match self {
            Binary::Int(op) => op.to_term(),
            Binary::Compare(comparison) => comparison.to_term(),
            Binary::Both => Term::word("both"),
            Binary::Either => Term::word("either"),
        }
    }

    fn from_term(term: &Term) -> Result<Binary> {
        match (term.as_word(), IntOp::from_term(term), Comparison::from_term(term)) {
            (Some("both"), ..) => Ok(Binary::Both),
            (Some("either"), ..) => Ok(Binary::Either),
            (_, Ok(op), _) if !matches!(op, IntOp::Div | IntOp::Rem) => Ok(Binary::Int(op)),
            (.., Ok(comparison)) => Ok(Binary::Compare(comparison)),
            _ => Err(term.expected("a binary operator of Oat")),
        }
    }
}

/// A function that every program has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Builtin {
    /// Writes a string.
    PrintString,
    /// Writes an integer in decimal.
    PrintInt,
    /// Writes `true` or `false`.
    PrintBool,
    /// An integer in decimal.
    StringOfInt,
    /// Two strings joined.
    StringCat,
    /// The number of bytes in a string.
    LengthOfString,
    /// A string's bytes, as signed integers.
    ArrayOfString,
    /// The string of the elements' low bytes, none of which may be zero.
    StringOfArray,
}

word_terminal!(Builtin, "a built-in function", {
    PrintString = "print_string", PrintInt = "print_int", PrintBool = "print_bool",
    StringOfInt = "string_of_int", StringCat = "string_cat", LengthOfString = "length_of_string",
    ArrayOfString = "array_of_string", StringOfArray = "string_of_array",
});

impl Builtin {
    /// The types of its parameters, and of its result unless it is `void`.
    pub fn signature(self) -> (&'static [Type], Option<Type>) {
        const INTS: Type = Type::INT.array();
        match self {
            Builtin::PrintString => (&[Type::STRING], None),
            Builtin::PrintInt => (&[Type::INT], None),
            Builtin::PrintBool => (&[Type::BOOL], None),
            Builtin::StringOfInt => (&[Type::INT], Some(Type::STRING)),
            Builtin::StringCat => (&[Type::STRING, Type::STRING], Some(Type::STRING)),
            Builtin::LengthOfString => (&[Type::STRING], Some(Type::INT)),
            Builtin::ArrayOfString => (&[Type::STRING], Some(INTS)),
            Builtin::StringOfArray => (&[INTS], Some(Type::STRING)),
        }
    }
}
