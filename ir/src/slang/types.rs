//! Slang's types, and the two ways to write them.

use std::fmt;
use std::sync::Arc;

use pipeline_framework::{Result, Term, Terminal};

/// A type. It displays as in source code; IR writes `(-> int (ref (* int bool)))`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// `int`.
    Int,
    /// `bool`.
    Bool,
    /// `unit`.
    Unit,
    /// `t ref`.
    Ref(Arc<Type>),
    /// `t * u`.
    Product(Arc<Type>, Arc<Type>),
    /// `t + u`.
    Sum(Arc<Type>, Arc<Type>),
    /// `t -> u`.
    Arrow(Arc<Type>, Arc<Type>),
}

impl Type {
    /// `content ref`.
    pub fn reference(content: Type) -> Type {
        Type::Ref(content.into())
    }

    /// `left * right`.
    pub fn product(left: Type, right: Type) -> Type {
        Type::Product(left.into(), right.into())
    }

    /// `left + right`.
    pub fn sum(left: Type, right: Type) -> Type {
        Type::Sum(left.into(), right.into())
    }

    /// `param -> result`.
    pub fn arrow(param: Type, result: Type) -> Type {
        Type::Arrow(param.into(), result.into())
    }

    /// The word or operator that builds it, and its operands.
    fn parts(&self) -> (&'static str, Vec<&Type>) {
        match self {
            Type::Int => ("int", vec![]),
            Type::Bool => ("bool", vec![]),
            Type::Unit => ("unit", vec![]),
            Type::Ref(content) => ("ref", vec![content]),
            Type::Product(left, right) => ("*", vec![left, right]),
            Type::Sum(left, right) => ("+", vec![left, right]),
            Type::Arrow(param, result) => ("->", vec![param, result]),
        }
    }
}

/// Brackets every inner operator, since Slang's grouping is not what readers of ML expect.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, operands) = self.parts();
        for (index, operand) in operands.iter().enumerate() {
            if index == 1 {
                write!(f, " {word} ")?;
            }
            match operand.parts().1.len() {
                2 => write!(f, "({operand})")?,
                _ => write!(f, "{operand}")?,
            }
        }
        match operands.len() {
            0 => f.write_str(word),
            1 => write!(f, " {word}"),
            _ => Ok(()),
        }
    }
}

impl Terminal for Type {
    fn to_term(&self) -> Term {
        match self.parts() {
            (word, operands) if operands.is_empty() => Term::word(word),
            (word, operands) => Term::form(word, operands.into_iter().map(Type::to_term)),
        }
    }

    fn from_term(term: &Term) -> Result<Type> {
        let read = Type::from_term;
        Ok(match (term.as_word(), term.as_form()) {
            (Some("int"), _) => Type::Int,
            (Some("bool"), _) => Type::Bool,
            (Some("unit"), _) => Type::Unit,
            (_, Some(("ref", [content]))) => Type::reference(read(content)?),
            (_, Some(("*", [left, right]))) => Type::product(read(left)?, read(right)?),
            (_, Some(("+", [left, right]))) => Type::sum(read(left)?, read(right)?),
            (_, Some(("->", [param, result]))) => Type::arrow(read(param)?, read(result)?),
            _ => return Err(term.expected("a type")),
        })
    }
}
