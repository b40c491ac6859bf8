//! The leaves of ML programs, and how each is written.

use std::sync::Arc;

use pipeline_framework::{Result, Symbol, Term, TermKind, Terminal, word_terminal};

use crate::machine::{Double, Effect};

/// The types that no definition in ML could give.
pub const PREDEFINED_TYPES: &[&str] =
    &["array", "bool", "bytes", "char", "exn", "float", "int", "int32", "int64", "string", "unit"];

/// How an argument finds its parameter. It is written `-`, `~name` or `?name`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// By its position.
    Positional,
    /// By this name.
    Labelled(Symbol),
    /// By this name, and it may be left out.
    Optional(Symbol),
}

impl Terminal for Label {
    fn to_term(&self) -> Term {
        match self {
            Label::Positional => Term::word("-"),
            Label::Labelled(name) => Term::word(format!("~{name}").as_str()),
            Label::Optional(name) => Term::word(format!("?{name}").as_str()),
        }
    }

    fn from_term(term: &Term) -> Result<Label> {
        match term.as_word().and_then(|word| word.split_at_checked(1)) {
            Some(("-", "")) => Ok(Label::Positional),
            Some(("~", name)) => Ok(Label::Labelled(name.into())),
            Some(("?", name)) => Ok(Label::Optional(name.into())),
            _ => Err(term.expected("a label: `-`, `~name` or `?name`")),
        }
    }
}

/// A constant. It is written `42`, `(int32 42)`, `(int64 42)`, `(char 97)`, `1.5` or `"text"`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Literal {
    /// An `int`, which fits 63 bits.
    Int(i64),
    /// An `int32`.
    Int32(i32),
    /// An `int64`.
    Int64(i64),
    /// A `char`.
    Char(u8),
    /// A `float`.
    Float(Double),
    /// A `string`, or a format.
    String(Arc<[u8]>),
}

impl Terminal for Literal {
    fn to_term(&self) -> Term {
        match self {
            Literal::Int(value) => value.to_term(),
            Literal::Int32(value) => Term::form("int32", [value.to_term()]),
            Literal::Int64(value) => Term::form("int64", [value.to_term()]),
            Literal::Char(value) => Term::form("char", [value.to_term()]),
            Literal::Float(value) => Term::float(value.get()),
            Literal::String(bytes) => bytes.to_term(),
        }
    }

    fn from_term(term: &Term) -> Result<Literal> {
        match (&term.kind, term.as_form()) {
            (_, Some(("int32", [value]))) => i32::from_term(value).map(Literal::Int32),
            (_, Some(("int64", [value]))) => i64::from_term(value).map(Literal::Int64),
            (_, Some(("char", [value]))) => u8::from_term(value).map(Literal::Char),
            (&TermKind::Int(value), _) if value << 1 >> 1 == value => Ok(Literal::Int(value)),
            (&TermKind::Float(value), _) => Ok(Literal::Float(Double::new(value))),
            (TermKind::Bytes(bytes), _) => Ok(Literal::String(bytes.clone())),
            _ => Err(term.expected("a literal")),
        }
    }
}

/// The variance that is written on a type's parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Polarity {
    /// `+`: the type only gives out values of the parameter.
    Covariant,
    /// `-`: it only takes them in.
    Contravariant,
}

word_terminal!(Polarity, "a variance", { Covariant = "+", Contravariant = "-" });

/// What an `external` stands for. It is written `%int.add` or `(sin pure)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Primitive {
    /// An operation of the compiler, named without its `%`.
    Builtin(Symbol),
    /// A C function, and what calling it may do.
    C(Symbol, Effect),
}

impl Primitive {
    /// Its name, if it is an operation of the compiler.
    pub fn builtin(self) -> Option<&'static str> {
        if let Primitive::Builtin(name) = self { Some(name.as_str()) } else { None }
    }
}

impl Terminal for Primitive {
    fn to_term(&self) -> Term {
        match self {
            Primitive::Builtin(name) => Term::word(format!("%{name}").as_str()),
            Primitive::C(symbol, effect) => {
                Term::list([symbol.to_term(), Term::word(effect.to_string().as_str())])
            }
        }
    }

    fn from_term(term: &Term) -> Result<Primitive> {
        let builtin = term.as_word().and_then(|word| word.strip_prefix('%'));
        let function = || match term.as_form()? {
            (symbol, [effect]) => {
                Some(Primitive::C(symbol.into(), effect.as_word()?.parse().ok()?))
            }
            _ => None,
        };
        let primitive = builtin.map(|name| Primitive::Builtin(name.into())).or_else(function);
        primitive.ok_or_else(|| term.expected("a primitive, such as `%int.add` or `(sin pure)`"))
    }
}

/// A failure whose exception carries a position in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Failure {
    /// No case of a match fits.
    Match,
    /// An assertion does not hold.
    Assert,
}

word_terminal!(Failure, "a failure", { Match = "match", Assert = "assert" });
