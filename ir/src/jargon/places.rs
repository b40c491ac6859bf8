//! How instructions name a place in the code, or the place of a value.

use std::fmt;

use pipeline_framework::{Result, Term, Terminal};

/// A place in the code, written `L3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "L{}", self.0)
    }
}

impl Terminal for Label {
    fn to_term(&self) -> Term {
        Term::word(self.to_string().as_str())
    }

    fn from_term(term: &Term) -> Result<Label> {
        let number = term.as_word().and_then(|word| word.strip_prefix('L')?.parse::<i32>().ok());
        let number = number.and_then(|number| number.try_into().ok());
        number.map(Label).ok_or_else(|| term.expected("a label, such as `L0`"))
    }
}

/// Where a running function finds a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    /// `(stack -2)`: its argument, two below the frame pointer.
    Argument,
    /// `(stack -1)`: its own closure.
    Closure,
    /// `(heap 1)`: a value in that closure, counted from 1.
    Captured(usize),
}

impl Terminal for Location {
    fn to_term(&self) -> Term {
        match self {
            Location::Argument => Term::form("stack", [Term::int(-2)]),
            Location::Closure => Term::form("stack", [Term::int(-1)]),
            Location::Captured(number) => Term::form("heap", [number.to_term()]),
        }
    }

    fn from_term(term: &Term) -> Result<Location> {
        match term.as_form() {
            Some(("stack", [offset])) if i64::from_term(offset)? == -2 => Ok(Location::Argument),
            Some(("stack", [offset])) if i64::from_term(offset)? == -1 => Ok(Location::Closure),
            Some(("heap", [number])) => usize::from_term(number).map(Location::Captured),
            _ => Err(term.expected("`(stack -2)`, `(stack -1)` or `(heap N)`")),
        }
    }
}

/// A place in the code, before loading or after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Label(Label),
    Address(usize),
}

impl Terminal for Target {
    fn to_term(&self) -> Term {
        match self {
            Target::Label(label) => label.to_term(),
            Target::Address(address) => address.to_term(),
        }
    }

    fn from_term(term: &Term) -> Result<Target> {
        match term.as_word() {
            Some(_) => Label::from_term(term).map(Target::Label),
            None => usize::from_term(term).map(Target::Address),
        }
    }
}
