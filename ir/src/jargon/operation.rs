//! The instructions that work on values alone, which every machine has.

use pipeline_framework::{Result, Stop, Term, Terminal, World, word_terminal};

use crate::slang::value::read;
use crate::slang::{Constant, Operator, Side};

/// Replaces its operands on the stack, the last on top, by one result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// `(push 21)`.
    Push(Constant),
    /// `(unary neg)`.
    Unary(Unary),
    /// `(oper add)`.
    Oper(Binary),
    /// `mk-pair`.
    MkPair,
    /// `fst` or `snd`.
    Project(Side),
    /// `mk-inl` or `mk-inr`.
    Inject(Side),
    /// `mk-ref`.
    MkRef,
    /// `deref`.
    Deref,
    /// `assign`: stores a value in the cell under it, and gives a unit.
    Assign,
}

/// An operation on one scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    /// The negation of an integer.
    Neg,
    /// The negation of a truth value.
    Not,
    /// An integer from standard input, in place of a unit.
    Read,
}

/// An operation on two scalars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// Sum.
    Add,
    /// Difference.
    Sub,
    /// Product.
    Mul,
    /// Quotient.
    Div,
    /// Less than.
    Lt,
    /// Both.
    And,
    /// Either.
    Or,
    /// Equality of integers.
    Eqi,
    /// Equality of truth values.
    Eqb,
}

word_terminal!(Unary, "a unary operator", { Neg = "neg", Not = "not", Read = "read" });
word_terminal!(Binary, "a binary operator", {
    Add = "add", Sub = "sub", Mul = "mul", Div = "div", Lt = "lt",
    And = "and", Or = "or", Eqi = "eqi", Eqb = "eqb",
});

const WORDS: [(&str, Operation); 8] = [
    ("mk-pair", Operation::MkPair),
    ("fst", Operation::Project(Side::Left)),
    ("snd", Operation::Project(Side::Right)),
    ("mk-inl", Operation::Inject(Side::Left)),
    ("mk-inr", Operation::Inject(Side::Right)),
    ("mk-ref", Operation::MkRef),
    ("deref", Operation::Deref),
    ("assign", Operation::Assign),
];

impl Operation {
    /// The number of its operands.
    pub fn arity(self) -> usize {
        match self {
            Operation::Push(_) => 0,
            Operation::Oper(_) | Operation::MkPair | Operation::Assign => 2,
            _ => 1,
        }
    }
}

impl Terminal for Operation {
    fn to_term(&self) -> Term {
        match self {
            Operation::Push(constant) => Term::form("push", [constant.to_term()]),
            Operation::Unary(op) => Term::form("unary", [op.to_term()]),
            Operation::Oper(op) => Term::form("oper", [op.to_term()]),
            _ => Term::word(WORDS.iter().find(|it| it.1 == *self).expect("it has a word").0),
        }
    }

    fn from_term(term: &Term) -> Result<Operation> {
        match term.as_form() {
            Some(("push", [constant])) => Constant::from_term(constant).map(Operation::Push),
            Some(("unary", [op])) => Unary::from_term(op).map(Operation::Unary),
            Some(("oper", [op])) => Binary::from_term(op).map(Operation::Oper),
            _ => {
                let entry = WORDS.iter().find(|entry| Some(entry.0) == term.as_word());
                entry.map(|entry| entry.1).ok_or_else(|| term.expected("an operation"))
            }
        }
    }
}

impl Unary {
    pub(super) fn apply(self, world: &mut World<'_>, operand: Constant) -> Result<Constant, Stop> {
        match self {
            Unary::Neg => operand.negated(),
            Unary::Not => Ok(Constant::Bool(!operand.truth()?)),
            Unary::Read => read(world),
        }
    }
}

impl Binary {
    pub(super) fn apply(
        self,
        world: &mut World<'_>,
        left: Constant,
        right: Constant,
    ) -> Result<Constant, Stop> {
        let operator = match self {
            Binary::Add => Operator::Add,
            Binary::Sub => Operator::Subtract,
            Binary::Mul => Operator::Multiply,
            Binary::Div => Operator::Divide,
            Binary::Lt => Operator::Less,
            Binary::And => return Ok(Constant::Bool(left.truth()? & right.truth()?)),
            Binary::Or => return Ok(Constant::Bool(left.truth()? | right.truth()?)),
            Binary::Eqi => return Ok(Constant::Bool(left.integer()? == right.integer()?)),
            Binary::Eqb => return Ok(Constant::Bool(left.truth()? == right.truth()?)),
        };
        operator.apply(world, left, right)
    }
}
