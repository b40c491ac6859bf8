//! S-expressions: the text form of every declared language, before a grammar gives it meaning.

use std::fmt::{self, Write};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::name::Symbol;
use crate::span::Span;

/// An s-expression. It displays on one line, as text that reads back the same.
#[derive(Clone, Debug)]
pub struct Term {
    /// Where it was read from, or [`Span::NONE`].
    pub span: Span,
    /// What it is.
    pub kind: TermKind,
    /// The source span that is written after it, as `@START..END`.
    pub(super) origin: Option<Span>,
}

/// The outermost layer of a [`Term`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TermKind {
    /// `x.3` or `int.add`. Any text will do: it is written `|like this|` where it has to be.
    Word(Symbol),
    /// `-42`.
    Int(i64),
    /// `1.5`, `1e100`, `-0.0`, `+inf`, `-inf` or `+nan`; other nans carry their bits.
    Float(f64),
    /// `"text\n"`, with `\xHH` for any byte.
    Bytes(Arc<[u8]>),
    /// `(a b c)`.
    List(Vec<Term>),
    /// `[a b c]`.
    Vector(Vec<Term>),
    /// `_`: an optional field that is left out.
    Absent,
}

impl Term {
    pub(super) fn new(kind: TermKind) -> Term {
        Term { span: Span::NONE, kind, origin: None }
    }

    /// A word.
    pub fn word(text: impl Into<Symbol>) -> Term {
        Term::new(TermKind::Word(text.into()))
    }

    /// An integer.
    pub fn int(value: i64) -> Term {
        Term::new(TermKind::Int(value))
    }

    /// A double.
    pub fn float(value: f64) -> Term {
        Term::new(TermKind::Float(value))
    }

    /// A string of bytes.
    pub fn bytes(bytes: impl Into<Arc<[u8]>>) -> Term {
        Term::new(TermKind::Bytes(bytes.into()))
    }

    /// `(items...)`.
    pub fn list(items: impl IntoIterator<Item = Term>) -> Term {
        Term::new(TermKind::List(items.into_iter().collect()))
    }

    /// `(head args...)`.
    pub fn form(head: &str, args: impl IntoIterator<Item = Term>) -> Term {
        Term::list(std::iter::once(Term::word(head)).chain(args))
    }

    /// The text, if this is a word.
    pub fn as_word(&self) -> Option<&'static str> {
        match self.kind {
            TermKind::Word(word) => Some(word.as_str()),
            _ => None,
        }
    }

    /// The items, if this is a list in parentheses.
    pub fn as_list(&self) -> Option<&[Term]> {
        match &self.kind {
            TermKind::List(items) => Some(items),
            _ => None,
        }
    }

    /// The head and the arguments, if this is a list that starts with a word.
    pub fn as_form(&self) -> Option<(&'static str, &[Term])> {
        let (head, args) = self.as_list()?.split_first()?;
        Some((head.as_word()?, args))
    }

    /// The error for finding this term in place of `wanted`, such as `"a type"`.
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match (&self.kind, self.as_form()) {
            (_, Some((head, _))) => format!("({head} ...)"),
            (TermKind::List(items), _) if !items.is_empty() => "(...)".to_owned(),
            (TermKind::Vector(items), _) if !items.is_empty() => "[...]".to_owned(),
            _ => self.to_string(),
        };
        Diagnostic::new(self.span, format!("expected {wanted}, found `{found}`"))
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            TermKind::Word(word) if is_plain_word(word.as_str()) => f.write_str(word.as_str()),
            TermKind::Word(word) => write_quoted(f, '|', word.as_str().as_bytes()),
            TermKind::Int(value) => write!(f, "{value}"),
            TermKind::Float(value) => f.write_str(&float_text(*value)),
            TermKind::Bytes(bytes) => write_quoted(f, '"', bytes),
            TermKind::List(items) => write_items(f, '(', items, ')'),
            TermKind::Vector(items) => write_items(f, '[', items, ']'),
            TermKind::Absent => f.write_char('_'),
        }?;
        self.origin.map_or(Ok(()), |span| write!(f, "@{}..{}", span.start, span.end))
    }
}

fn write_items(f: &mut fmt::Formatter<'_>, open: char, items: &[Term], close: char) -> fmt::Result {
    f.write_char(open)?;
    for (index, item) in items.iter().enumerate() {
        write!(f, "{}{item}", if index == 0 { "" } else { " " })?;
    }
    f.write_char(close)
}

fn write_quoted(f: &mut fmt::Formatter<'_>, quote: char, bytes: &[u8]) -> fmt::Result {
    f.write_char(quote)?;
    for character in bytes.iter().copied().map(char::from) {
        match character {
            '\n' => f.write_str("\\n"),
            '\t' => f.write_str("\\t"),
            _ if character == quote || character == '\\' => write!(f, "\\{character}"),
            ' '..='~' => f.write_char(character),
            _ => write!(f, "\\x{:02x}", u32::from(character)),
        }?;
    }
    f.write_char(quote)
}

/// Whether `character` can be part of a word or a number that is written without quotes.
pub(super) fn is_atom_character(character: char) -> bool {
    let is_punctuation = matches!(character, '(' | ')' | '[' | ']' | '"' | '|' | ';' | '@');
    !(is_punctuation || character.is_whitespace() || character.is_control())
}

/// Whether an unquoted atom is read as a number.
pub(super) fn is_numeric(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.starts_with(|first: char| first.is_ascii_digit())
        || matches!(text, "+inf" | "-inf")
        || text.starts_with("+nan")
}

fn is_plain_word(text: &str) -> bool {
    !matches!(text, "" | "_") && text.chars().all(is_atom_character) && !is_numeric(text)
}

/// The bits of the nan that is written without them.
const USUAL_NAN: u64 = 0x7ff8_0000_0000_0000;

/// The shortest text from which [`parse_float`] recovers every bit.
pub(super) fn float_text(value: f64) -> String {
    match value.to_bits() {
        USUAL_NAN => "+nan".to_owned(),
        bits if value.is_nan() => format!("+nan:{bits:x}"),
        _ if value.is_infinite() => format!("{value:+}"),
        _ => format!("{value:?}"),
    }
}

pub(super) fn parse_float(text: &str) -> Option<f64> {
    match text.strip_prefix("+nan") {
        None => text.parse().ok(),
        Some("") => Some(f64::from_bits(USUAL_NAN)),
        Some(rest) => {
            let bits = u64::from_str_radix(rest.strip_prefix(':')?, 16).ok()?;
            Some(f64::from_bits(bits)).filter(|value| value.is_nan())
        }
    }
}
