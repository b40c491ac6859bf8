//! The tokens of the text form.

use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use logos::Logos;
use pipeline_framework::{Diagnostic, Result, SourceFile, Span};

use crate::machine::{Comparison, read_terminal};

/// How each comparison is written.
pub(super) const COMPARISONS: [(Comparison, &str); 8] = [
    (Comparison::Eq, "=="),
    (Comparison::Ne, "!="),
    (Comparison::Lt, "<"),
    (Comparison::Le, "<="),
    (Comparison::Gt, ">"),
    (Comparison::Ge, ">="),
    (Comparison::Below, "<u"),
    (Comparison::NotBelow, ">=u"),
];

/// Whether `byte` may be in a name that is not quoted.
pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'\'' | b'-')
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n]+|;[^\n]*")]
pub(super) enum Kind {
    #[regex(r"[A-Za-z_][A-Za-z0-9_.'-]*")]
    Word,
    #[regex(r#""([^"\\]|\\.)*""#)]
    Quoted,
    #[regex(r"%[A-Za-z0-9_.'-]+")]
    #[regex(r#"%"([^"\\]|\\.)*""#)]
    Value,
    #[regex(r"\$[A-Za-z0-9_.'-]+")]
    #[regex(r#"\$"([^"\\]|\\.)*""#)]
    Global,
    #[regex(r"#?-?[0-9][0-9.e-]*|[+-]inf|\+nan[:0-9a-f]*")]
    Number,
    #[regex(r"@[0-9.]*")]
    Origin,
    #[regex(r"[()\[\]{},:*+=]|->|==|!=|<[=u]?|>|>=u?")]
    Punctuation,
    End,
}

/// A cursor over the tokens of a file.
pub(super) struct Tokens<'a> {
    file: &'a SourceFile,
    tokens: Vec<(Kind, Range<usize>)>,
    next: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(file: &'a SourceFile, start: usize) -> Result<Self> {
        let mut tokens = Vec::new();
        for (kind, range) in Kind::lexer(&file.text()[start..]).spanned() {
            let range = start + range.start..start + range.end;
            let unknown = |()| Diagnostic::new(file.span(range.clone()), "this is not a token");
            tokens.push((kind.map_err(unknown)?, range));
        }
        tokens.push((Kind::End, file.text().len()..file.text().len()));
        Ok(Tokens { file, tokens, next: 0 })
    }

    pub(super) fn kind(&self) -> Kind {
        self.tokens[self.next].0
    }

    pub(super) fn text(&self) -> &'a str {
        &self.file.text()[self.tokens[self.next].1.clone()]
    }

    pub(super) fn span(&self) -> Span {
        self.file.span(self.tokens[self.next].1.clone())
    }

    pub(super) fn advance(&mut self) {
        self.next += usize::from(self.kind() != Kind::End);
    }

    pub(super) fn expected(&self, wanted: &str) -> Diagnostic {
        let message = match self.kind() {
            Kind::End => format!("expected {wanted}, found the end of the file"),
            _ => format!("expected {wanted}, found `{}`", self.text()),
        };
        Diagnostic::new(self.span(), message)
    }

    /// Whether a label's definition comes next.
    pub(super) fn is_at_label(&self) -> bool {
        matches!(self.kind(), Kind::Word | Kind::Quoted)
            && &self.file.text()[self.tokens[self.next + 1].1.clone()] == ":"
    }

    /// Passes over `text`, if that comes next.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_next = self.text() == text;
        self.next += usize::from(is_next);
        is_next
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Reads one token as a `T`.
    pub(super) fn read<T: FromStr>(&mut self, wanted: &str) -> Result<T> {
        let value = self.text().parse().map_err(|_| self.expected(wanted))?;
        self.advance();
        Ok(value)
    }

    pub(super) fn bytes(&mut self) -> Result<Arc<[u8]>> {
        let bytes = read_terminal(self.text()).ok_or_else(|| self.expected("a string"))?;
        self.advance();
        Ok(bytes)
    }

    /// Reads a name of this kind, and gives it without its sigil or quotes.
    pub(super) fn name(&mut self, kind: Kind, wanted: &str) -> Result<String> {
        let written = match (kind, self.kind()) {
            (Kind::Word, Kind::Word | Kind::Quoted) => self.text(),
            _ if kind == self.kind() => &self.text()[1..],
            _ => return Err(self.expected(wanted)),
        };
        let name = if written.starts_with('"') {
            read_terminal(written).and_then(|it: Arc<[u8]>| String::from_utf8(it.to_vec()).ok())
        } else {
            Some(written.to_owned())
        };
        let name = name.ok_or_else(|| self.expected(wanted))?;
        self.advance();
        Ok(name)
    }

    /// The span that is written next, or else that of the text since `start`.
    pub(super) fn origin(&mut self, start: Span) -> Result<Span> {
        if self.kind() != Kind::Origin {
            return Ok(start.to(self.file.span(self.tokens[self.next - 1].1.clone())));
        }
        match self.text()[1..].split_once("..").map(|(start, end)| (start.parse(), end.parse())) {
            Some((Ok(start), Ok(end))) if start <= end => {
                self.advance();
                Ok(Span::new(start, end))
            }
            _ => Err(self.expected("a span, written `@START..END`")),
        }
    }
}
