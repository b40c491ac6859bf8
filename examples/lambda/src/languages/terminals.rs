//! The leaves of the languages, each with the words that it is written in.

use pipeline_framework::{Result, Term, Terminal, word_terminal};

/// An operation on two integers. Arithmetic wraps at 64 bits, and a comparison gives 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Less,
    Equal,
}

word_terminal!(Operator, "an operator", {
    Add = "+", Subtract = "-", Multiply = "*", Less = "<", Equal = "=",
});

impl Operator {
    pub fn apply(self, left: i64, right: i64) -> i64 {
        match self {
            Operator::Add => left.wrapping_add(right),
            Operator::Subtract => left.wrapping_sub(right),
            Operator::Multiply => left.wrapping_mul(right),
            Operator::Less => (left < right).into(),
            Operator::Equal => (left == right).into(),
        }
    }
}

/// When an argument is evaluated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strategy {
    /// Before the call.
    Value,
    /// At each use.
    Name,
    /// At its first use.
    Need,
    /// At each use, and the result is then reduced under its lambdas too.
    Normal,
}

word_terminal!(Strategy, "a strategy", {
    Value = "value", Name = "name", Need = "need", Normal = "normal",
});

/// A function that the graph reducer knows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    /// `S f g x = f x (g x)`
    S,
    /// `K x y = x`
    K,
    /// `I x = x`
    I,
    /// `B f g x = f (g x)`
    B,
    /// `C f g x = f x g`
    C,
    If,
    Operator(Operator),
}

const WORDS: [(&str, Builtin); 6] = {
    use Builtin::*;
    [("S", S), ("K", K), ("I", I), ("B", B), ("C", C), ("if", If)]
};

impl Builtin {
    /// How many arguments it needs before it is reduced.
    pub fn arity(self) -> usize {
        match self {
            Builtin::I => 1,
            Builtin::K | Builtin::Operator(_) => 2,
            Builtin::S | Builtin::B | Builtin::C | Builtin::If => 3,
        }
    }
}

/// Written `(S)` or `(+)`, since a plain word would be read as a variable.
impl Terminal for Builtin {
    fn to_term(&self) -> Term {
        Term::list([match self {
            Builtin::Operator(op) => op.to_term(),
            _ => Term::word(WORDS.iter().find(|it| it.1 == *self).expect("it has a word").0),
        }])
    }

    fn from_term(term: &Term) -> Result<Builtin> {
        let Some([word]) = term.as_list() else { return Err(term.expected("a built-in function")) };
        match WORDS.iter().find(|it| Some(it.0) == word.as_word()) {
            Some(&(_, builtin)) => Ok(builtin),
            None => Operator::from_term(word).map(Builtin::Operator),
        }
    }
}
