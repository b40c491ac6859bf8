//! The leaves of Slang programs.

use std::fmt;

use pipeline_framework::{Result, Term, TermKind, Terminal, word_terminal};

use super::types::Type;

/// A literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant {
    /// `()`.
    Unit,
    /// `true` or `false`.
    Bool(bool),
    /// An integer that fits 63 bits.
    Int(i64),
}

impl Constant {
    /// The integer `value`, if it fits 63 bits.
    pub fn int(value: i64) -> Option<Constant> {
        (value << 1 >> 1 == value).then_some(Constant::Int(value))
    }

    /// The literal's type.
    pub fn ty(self) -> Type {
        match self {
            Constant::Unit => Type::Unit,
            Constant::Bool(_) => Type::Bool,
            Constant::Int(_) => Type::Int,
        }
    }
}

impl Terminal for Constant {
    fn to_term(&self) -> Term {
        match self {
            Constant::Unit => Term::list([]),
            Constant::Bool(truth) => truth.to_term(),
            Constant::Int(value) => Term::int(*value),
        }
    }

    fn from_term(term: &Term) -> Result<Constant> {
        let constant = match &term.kind {
            TermKind::List(items) if items.is_empty() => Some(Constant::Unit),
            TermKind::Int(value) => Constant::int(*value),
            _ => bool::from_term(term).ok().map(Constant::Bool),
        };
        constant.ok_or_else(|| term.expected("`()`, a truth value or a 63-bit integer"))
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_term().fmt(f)
    }
}

/// An operation on two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`, which rounds towards zero.
    Divide,
    /// `<`.
    Less,
}

word_terminal!(Operator, "an operator", {
    Add = "+", Subtract = "-", Multiply = "*", Divide = "/", Less = "<",
});

/// One of the two parts of a pair or a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// That of `fst` and `inl`.
    Left,
    /// That of `snd` and `inr`.
    Right,
}

word_terminal!(Side, "a side", { Left = "left", Right = "right" });

impl Side {
    /// The one of the two that is on this side.
    pub fn pick<T>(self, left: T, right: T) -> T {
        if self == Side::Left { left } else { right }
    }

    /// Left and right, with `own` on this side.
    pub fn arrange<T>(self, own: T, other: T) -> (T, T) {
        if self == Side::Left { (own, other) } else { (other, own) }
    }
}
