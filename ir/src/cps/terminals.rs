//! The leaves of CPS programs.

use std::sync::Arc;

use pipeline_framework::syntax::{Term, Terminal};
use pipeline_framework::{Name, Result};

use crate::core::Constant;
use crate::machine::Double;

/// The contents of a literal of type `bytes`.
pub type Text = Arc<[u8]>;

/// The name of the function that a run calls.
pub fn main_name() -> Name {
    Name::new("main", 0)
}

/// An operand: a value that takes no work to get.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Atom {
    /// A variable of the function, or a static.
    Var(Name),
    /// The unit value.
    Unit,
    /// A truth value.
    Bool(bool),
    /// An integer that fits 63 bits.
    Int(i64),
    /// A 64-bit integer.
    Word(i64),
    /// A double.
    Float(Double),
}

impl Atom {
    /// The atom for a constant, unless it is bytes.
    pub fn from_constant(constant: &Constant) -> Option<Atom> {
        match *constant {
            Constant::Unit => Some(Atom::Unit),
            Constant::Bool(value) => Some(Atom::Bool(value)),
            Constant::Int(value) => Some(Atom::Int(value)),
            Constant::Word(value) => Some(Atom::Word(value)),
            Constant::Float(value) => Some(Atom::Float(value)),
            Constant::Bytes(_) => None,
        }
    }

    /// The constant, unless this is a variable.
    pub fn constant(self) -> Option<Constant> {
        match self {
            Atom::Var(_) => None,
            Atom::Unit => Some(Constant::Unit),
            Atom::Bool(value) => Some(Constant::Bool(value)),
            Atom::Int(value) => Some(Constant::Int(value)),
            Atom::Word(value) => Some(Constant::Word(value)),
            Atom::Float(value) => Some(Constant::Float(value)),
        }
    }

    /// The variable, unless this is a constant.
    pub fn var(self) -> Option<Name> {
        match self {
            Atom::Var(name) => Some(name),
            _ => None,
        }
    }
}

impl Terminal for Atom {
    fn to_term(&self) -> Term {
        match *self {
            // A variable that is spelled like a constant keeps its zero.
            Atom::Var(name) if Constant::from_term(&name.to_term()).is_ok() => {
                Term::word(format!("{name}.0").as_str())
            }
            Atom::Var(name) => name.to_term(),
            _ => self.constant().unwrap_or(Constant::Unit).to_term(),
        }
    }

    fn from_term(term: &Term) -> Result<Atom> {
        let atom = match Constant::from_term(term) {
            Ok(constant) => Atom::from_constant(&constant),
            Err(_) => Name::from_term(term).ok().map(Atom::Var),
        };
        atom.ok_or_else(|| term.expected("a variable, or a constant that is not a string"))
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        self.var().into_iter().for_each(visit);
    }
}

/// A continuation that control can go to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// `return`: where the caller wants the function's results.
    Return,
    /// `raise`: where the caller wants an exception.
    Raise,
    /// One of the function's own.
    Local(Name),
}

impl Target {
    /// The name, if this is one of the function's own continuations.
    pub fn local(self) -> Option<Name> {
        match self {
            Target::Local(name) => Some(name),
            Target::Return | Target::Raise => None,
        }
    }
}

impl Terminal for Target {
    fn to_term(&self) -> Term {
        match self {
            Target::Return => Term::word("return"),
            Target::Raise => Term::word("raise"),
            Target::Local(name) => name.to_term(),
        }
    }

    fn from_term(term: &Term) -> Result<Target> {
        match term.as_word() {
            Some("return") => Ok(Target::Return),
            Some("raise") => Ok(Target::Raise),
            Some(word) => Ok(Target::Local(Name::parse(word))),
            None => Err(term.expected("a continuation")),
        }
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        self.local().into_iter().for_each(visit);
    }
}
