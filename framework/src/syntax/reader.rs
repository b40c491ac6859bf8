//! Reads text as a [`Term`].

use std::ops::Range;

use super::term::{Term, TermKind, is_atom_character, is_numeric, parse_float};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::SourceFile;
use crate::span::Span;

/// How deeply brackets may nest. Whatever takes the term recurses over it.
const NESTING_LIMIT: usize = 200_000;

impl Term {
    /// Reads the one term that `file` holds from byte `start` on. A `;` starts a comment.
    pub fn parse(file: &SourceFile, start: usize) -> Result<Term> {
        let mut reader = Reader { file, position: start };
        let term = reader.term()?;
        match reader.next_token() {
            None => Ok(term),
            Some(_) => Err(reader.error_here("expected the end of the file")),
        }
    }
}

struct Reader<'a> {
    file: &'a SourceFile,
    position: usize,
}

/// A list or vector whose end has not been reached.
struct Open {
    start: usize,
    closer: char,
    items: Vec<Term>,
}

impl<'a> Reader<'a> {
    fn term(&mut self) -> Result<Term> {
        let mut open: Vec<Open> = Vec::new();
        loop {
            let Some(first) = self.next_token() else {
                return Err(match open.last() {
                    Some(list) => self.error(list.start..list.start + 1, "this is never closed"),
                    None => self.error_here("expected a program, found the end of the file"),
                });
            };
            let mut start = self.position;
            let kind = match first {
                '(' | '[' if open.len() == NESTING_LIMIT => {
                    let message = format!("brackets nest more than {NESTING_LIMIT} deep");
                    return Err(self.error_here(message));
                }
                '(' | '[' => {
                    let closer = if first == '(' { ')' } else { ']' };
                    open.push(Open { start, closer, items: Vec::new() });
                    self.position += 1;
                    continue;
                }
                ')' | ']' => {
                    let list = open.pop().ok_or_else(|| self.error_here("this closes nothing"))?;
                    start = list.start;
                    self.close(list)?
                }
                _ => self.atom(first)?,
            };
            let span = self.file.span(start..self.position);
            let term = Term { span, kind, origin: self.origin()? };
            match open.last_mut() {
                Some(list) => list.items.push(term),
                None => return Ok(term),
            }
        }
    }

    fn close(&mut self, Open { start, closer, items }: Open) -> Result<TermKind> {
        if !self.rest().starts_with(closer) {
            let error = self.error_here(format!("expected `{closer}`"));
            return Err(error.label(self.file.span(start..start + 1), "to close this"));
        }
        self.position += 1;
        Ok(if closer == ')' { TermKind::List(items) } else { TermKind::Vector(items) })
    }

    fn atom(&mut self, first: char) -> Result<TermKind> {
        let start = self.position;
        if first == '"' {
            return Ok(TermKind::Bytes(self.quoted(first)?.into()));
        }
        if first == '|' {
            let text = String::from_utf8(self.quoted(first)?);
            let text =
                text.map_err(|_| self.error(start..self.position, "a word must be UTF-8"))?;
            return Ok(TermKind::Word(text.as_str().into()));
        }
        let text = self.take_while(is_atom_character);
        let number = match text {
            "" => return Err(self.error_here(format!("unexpected character {first:?}"))),
            "_" => return Ok(TermKind::Absent),
            _ if !is_numeric(text) => return Ok(TermKind::Word(text.into())),
            _ if text.contains(['.', 'e', 'n']) => parse_float(text).map(TermKind::Float),
            _ => text.parse().ok().map(TermKind::Int),
        };
        number.ok_or_else(|| self.error(start..self.position, "this is not a 64-bit number"))
    }

    fn quoted(&mut self, quote: char) -> Result<Vec<u8>> {
        let start = self.position;
        self.position += 1;
        let mut bytes = Vec::new();
        loop {
            let plain = self.take_while(|next| next != quote && next != '\\');
            bytes.extend(self.file.literal_bytes(plain));
            if self.rest().is_empty() {
                return Err(self.error(start..start + 1, "this is never closed"));
            }
            if self.rest().starts_with(quote) {
                self.position += 1;
                return Ok(bytes);
            }
            bytes.push(self.escape()?);
        }
    }

    fn escape(&mut self) -> Result<u8> {
        let hexadecimal = |digits| u8::from_str_radix(digits, 16).ok();
        let (byte, length) = match self.rest().as_bytes().get(1) {
            Some(b'n') => (Some(b'\n'), 2),
            Some(b't') => (Some(b'\t'), 2),
            Some(&byte @ (b'\\' | b'"' | b'|')) => (Some(byte), 2),
            Some(b'x') => (self.rest().get(2..4).and_then(hexadecimal), 4),
            _ => (None, 0),
        };
        let unknown = || self.error_here("unknown escape").note(r#"one of: \n \t \\ \" \| \xHH"#);
        let byte = byte.ok_or_else(unknown)?;
        self.position += length;
        Ok(byte)
    }

    /// Reads `@START..END`, if that comes next.
    fn origin(&mut self) -> Result<Option<Span>> {
        if !self.rest().starts_with('@') {
            return Ok(None);
        }
        let at = self.position;
        self.position += 1;
        let ends = self.take_while(is_atom_character).split_once("..");
        match ends.map(|(start, end)| (start.parse(), end.parse())) {
            Some((Ok(start), Ok(end))) if start <= end => Ok(Some(Span::new(start, end))),
            _ => Err(self.error(at..self.position, "expected a span, written `@START..END`")),
        }
    }

    /// Skips blanks and comments, and gives the character after them.
    fn next_token(&mut self) -> Option<char> {
        loop {
            self.take_while(char::is_whitespace);
            match self.rest().chars().next() {
                Some(';') => self.take_while(|next| next != '\n'),
                next => return next,
            };
        }
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|next| !belongs(next)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn rest(&self) -> &'a str {
        &self.file.text()[self.position..]
    }

    fn error_here(&self, message: impl Into<String>) -> Diagnostic {
        let length = self.rest().chars().next().map_or(0, char::len_utf8);
        self.error(self.position..self.position + length, message)
    }

    fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.file.span(range), message)
    }
}
