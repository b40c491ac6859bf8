//! The leaves of a declared language: any type that can be written as a [`Term`].

use std::fmt::Debug;
use std::sync::Arc;

use super::term::{Term, TermKind};
use crate::diagnostic::Result;
use crate::name::{Name, Symbol};

/// A type that a field in `language!` can have besides a node. Its text and JSON forms both come
/// from its [`Term`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a terminal",
    note = "implement `Terminal` for it, or use `word_terminal!` if it is an enum without fields"
)]
pub trait Terminal: Clone + Debug + PartialEq + Send + Sync + 'static {
    /// The value as an s-expression.
    fn to_term(&self) -> Term;

    /// Reads what [`to_term`](Self::to_term) wrote. [`Term::expected`] makes the usual error.
    fn from_term(term: &Term) -> Result<Self>;

    /// Calls `visit` on every name in the value, the one that it binds first.
    fn for_each_name(&self, _visit: &mut dyn FnMut(Name)) {}
}

/// Implements [`Terminal`] for an enum without fields, writing each variant as a word.
///
/// ```
/// #[derive(Clone, Debug, PartialEq)]
/// enum Operator { Add, Subtract }
///
/// pipeline_framework::word_terminal!(Operator, "an operator", { Add = "+", Subtract = "-" });
/// ```
#[macro_export]
macro_rules! word_terminal {
    ($type:ty, $wanted:literal, { $($variant:ident = $word:literal),+ $(,)? }) => {
        impl $crate::syntax::Terminal for $type {
            fn to_term(&self) -> $crate::syntax::Term {
                $crate::syntax::Term::word(match self { $(Self::$variant => $word),+ })
            }

            fn from_term(term: &$crate::syntax::Term) -> $crate::Result<Self> {
                match term.as_word() {
                    $(Some($word) => Ok(Self::$variant),)+
                    _ => Err(term.expected($wanted).note(concat!("one of:", $(" ", $word),+))),
                }
            }
        }
    };
}

macro_rules! integer_terminals {
    ($($type:ty),*) => {$(
        impl Terminal for $type {
            fn to_term(&self) -> Term {
                Term::int(*self as i64)
            }

            fn from_term(term: &Term) -> Result<Self> {
                let TermKind::Int(value) = term.kind else { return Err(term.expected("an integer")) };
                Self::try_from(value).map_err(|_| {
                    term.expected(&format!("an integer from {} to {}", Self::MIN, Self::MAX))
                })
            }
        }
    )*};
}

integer_terminals!(i8, i16, i32, i64, isize, u8, u16, u32, usize);

/// Written as the signed integer with the same bits.
impl Terminal for u64 {
    fn to_term(&self) -> Term {
        Term::int(self.cast_signed())
    }

    fn from_term(term: &Term) -> Result<u64> {
        i64::from_term(term).map(i64::cast_unsigned)
    }
}

impl Terminal for bool {
    fn to_term(&self) -> Term {
        Term::word(if *self { "true" } else { "false" })
    }

    fn from_term(term: &Term) -> Result<bool> {
        let value = term.as_word().and_then(|word| word.parse().ok());
        value.ok_or_else(|| term.expected("`true` or `false`"))
    }
}

impl Terminal for f64 {
    fn to_term(&self) -> Term {
        Term::float(*self)
    }

    fn from_term(term: &Term) -> Result<f64> {
        match term.kind {
            TermKind::Float(value) => Ok(value),
            _ => Err(term.expected("a float, such as `1.0`")),
        }
    }
}

impl Terminal for Arc<[u8]> {
    fn to_term(&self) -> Term {
        Term::bytes(self.clone())
    }

    fn from_term(term: &Term) -> Result<Arc<[u8]>> {
        match &term.kind {
            TermKind::Bytes(bytes) => Ok(bytes.clone()),
            _ => Err(term.expected("a string")),
        }
    }
}

impl Terminal for String {
    fn to_term(&self) -> Term {
        Term::bytes(self.as_bytes())
    }

    fn from_term(term: &Term) -> Result<String> {
        let bytes = Arc::<[u8]>::from_term(term)?;
        String::from_utf8(bytes.to_vec()).map_err(|_| term.expected("a string of UTF-8"))
    }
}

impl Terminal for Symbol {
    fn to_term(&self) -> Term {
        Term::word(*self)
    }

    fn from_term(term: &Term) -> Result<Symbol> {
        match term.kind {
            TermKind::Word(word) => Ok(word),
            _ => Err(term.expected("a word")),
        }
    }
}

impl Terminal for Name {
    fn to_term(&self) -> Term {
        Term::word(self.to_string().as_str())
    }

    fn from_term(term: &Term) -> Result<Name> {
        term.as_word().map(Name::parse).ok_or_else(|| term.expected("a name"))
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(Name)) {
        visit(*self);
    }
}
