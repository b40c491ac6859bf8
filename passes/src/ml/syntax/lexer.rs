//! Splits source text into tokens, dropping comments and setting attributes aside.
//!
//! Comments nest and may hold strings, and a quoted string chooses its own delimiter, so the tokens
//! are not regular and are scanned by hand.

use std::ops::Range;

use pipeline_framework::{Diagnostic, Result, SourceFile};

use super::token::Token;

/// A token, and the bytes of the file that spell it.
#[derive(Clone, Copy)]
pub(super) struct Lexeme {
    pub(super) token: Token,
    pub(super) start: usize,
    pub(super) end: usize,
}

/// A whole file. The last token is `EndOfFile`, or `Invalid` where there is an `error`.
pub(super) struct Tokens<'a> {
    pub(super) lexemes: Vec<Lexeme>,
    /// The name of each attribute, after the offset at which the token before it ends.
    pub(super) attributes: Vec<(usize, &'a str)>,
    /// It is reported only if the parser gets that far.
    pub(super) error: Option<Diagnostic>,
}

pub(super) fn tokens(file: &SourceFile) -> Tokens<'_> {
    let mut lexer = Lexer { file, bytes: file.text().as_bytes(), at: 0 };
    let lexemes = Vec::with_capacity(lexer.bytes.len() / 4);
    let mut tokens = Tokens { lexemes, attributes: Vec::new(), error: None };
    if let Err(error) = lexer.read_all(&mut tokens) {
        let end = lexer.bytes.len();
        tokens.lexemes.push(Lexeme { token: Token::Invalid, start: end, end });
        tokens.error = Some(error);
    }
    tokens
}

struct Lexer<'a> {
    file: &'a SourceFile,
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Lexer<'a> {
    fn read_all(&mut self, tokens: &mut Tokens<'a>) -> Result<()> {
        loop {
            self.skip_blanks()?;
            if self.rest().starts_with(b"[@") {
                let after = tokens.lexemes.last().map_or(0, |last| last.end);
                tokens.attributes.push((after, self.attribute()?));
                continue;
            }
            let (start, token) = (self.at, self.token()?);
            tokens.lexemes.push(Lexeme { token, start, end: self.at });
            if token == Token::EndOfFile {
                return Ok(());
            }
        }
    }

    fn token(&mut self) -> Result<Token> {
        let start = self.at;
        match self.rest() {
            [] => return Ok(Token::EndOfFile),
            [b'a'..=b'z' | b'_', ..] => return Ok(self.word()),
            [b'A'..=b'Z', ..] => {
                self.skip_while(is_name_part);
                return Ok(Token::Upper);
            }
            [b'0'..=b'9', ..] => return Ok(self.number()),
            [b'"', ..] => return self.string().map(|()| Token::String),
            [b'{', ..] if self.quoted_string()? => return Ok(Token::String),
            [b'\'', ..] if self.character() => return Ok(Token::Char),
            [b'~', ..] if self.label() => return Ok(Token::Label),
            [b'?', ..] if self.label() => return Ok(Token::OptionalLabel),
            [b'[', b'|' | b'%', ..]
            | [b'|', b']', ..]
            | [b';', b';', ..]
            | [b':', b':' | b'=' | b'>', ..]
            | [b'.', b'.', ..] => self.at += 2,
            [b'.', next, ..] if is_symbol(*next) && !b"<~".contains(next) => {
                return Ok(self.operator());
            }
            [first, ..] if b"()[]{},;:.'`".contains(first) => self.at += 1,
            [first, ..] if is_symbol(*first) || *first == b'#' => return Ok(self.operator()),
            _ => {}
        }
        Token::spelled(self.since(start)).ok_or_else(|| {
            let stray = self.file.text()[start..].chars().next().unwrap_or_default();
            let message = format!("illegal character `{}`", stray.escape_debug());
            self.error(start..start + stray.len_utf8(), &message)
        })
    }

    fn word(&mut self) -> Token {
        let start = self.at;
        self.skip_while(is_name_part);
        match self.since(start) {
            "mod" | "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr" | "or" => Token::Infix,
            word @ ("let" | "and") if b"$&*+-/<=>@^|".contains(&self.peek()) => {
                self.skip_while(is_symbol);
                if word == "let" { Token::LetOperator } else { Token::AndOperator }
            }
            word => Token::spelled(word).unwrap_or(Token::Lower),
        }
    }

    fn operator(&mut self) -> Token {
        let (start, first) = (self.at, self.peek());
        self.skip_while(|byte| is_symbol(byte) || byte == b'#' && b"#!?~".contains(&first));
        let text = self.since(start);
        Token::spelled(text).unwrap_or(match first {
            b'!' | b'?' | b'~' if text != "!=" => Token::Prefix,
            b'#' => Token::HashOperator,
            b'.' => Token::DotOperator,
            _ => Token::Infix,
        })
    }

    /// Takes all that could belong to a number. Its value, if it has one, is worked out later.
    fn number(&mut self) -> Token {
        let is_hex = matches!(self.rest(), [b'0', b'x' | b'X', ..]);
        let exponent = if is_hex { b'p' } else { b'e' };
        self.skip_while(is_name_part);
        if self.peek() == b'.' {
            self.at += 1;
            self.skip_while(is_name_part);
        }
        if self.bytes[self.at - 1].to_ascii_lowercase() == exponent
            && matches!(self.rest(), [b'+' | b'-', b'0'..=b'9', ..])
        {
            self.at += 1;
            self.skip_while(is_name_part);
        }
        Token::Number
    }

    /// Takes `~name:` or `?name:`, if that is next.
    fn label(&mut self) -> bool {
        let name = &self.rest()[1..];
        let length = name.iter().take_while(|&&byte| is_name_part(byte)).count();
        let is_label = matches!(name, [b'a'..=b'z' | b'_', ..]) && name.get(length) == Some(&b':');
        self.at += if is_label { length + 2 } else { 0 };
        is_label
    }

    /// Takes a character literal, unless the quote starts a type variable.
    fn character(&mut self) -> bool {
        let length = match self.rest() {
            [_, b'\\', _, b'\'', ..] | [_, b'\r', b'\n', b'\'', ..] => 4,
            [_, b'\\', b'0'..=b'9' | b'x', _, _, b'\'', ..] => 6,
            [_, b'\\', b'o', _, _, _, b'\'', ..] => 7,
            [_, b'\\' | b'\'', ..] => 0,
            [_, _, b'\'', ..] => 3,
            // A letter of Latin-1, which was decoded into two bytes.
            [_, 0xC2 | 0xC3, _, b'\'', ..] => 4,
            _ => 0,
        };
        self.at += length;
        length > 0
    }

    fn string(&mut self) -> Result<()> {
        let start = self.at;
        self.at += 1;
        loop {
            self.skip_while(|byte| byte != b'"' && byte != b'\\');
            match self.rest() {
                [b'"', ..] => break,
                [b'\\', _, ..] => self.at += 2,
                _ => return Err(self.error(start..start + 1, "this string is never closed")),
            }
        }
        self.at += 1;
        Ok(())
    }

    /// Takes `{id|text|id}`, if the brace starts that.
    fn quoted_string(&mut self) -> Result<bool> {
        let (start, rest) = (self.at, &self.file.text()[self.at + 1..]);
        let length = rest.bytes().take_while(|byte| matches!(byte, b'a'..=b'z' | b'_')).count();
        let Some(body) = rest[length..].strip_prefix('|') else { return Ok(false) };
        let closing = format!("|{}}}", &rest[..length]);
        let unclosed = || self.error(start..start + closing.len(), "this string is never closed");
        self.at += body.find(&closing).ok_or_else(unclosed)? + 2 * closing.len();
        Ok(true)
    }

    /// Takes `[@name payload]`, with any number of `@`, and gives the name.
    fn attribute(&mut self) -> Result<&'a str> {
        let start = self.at;
        self.at += 1;
        self.skip_while(|byte| byte == b'@' || byte == b' ');
        let name_start = self.at;
        self.skip_while(|byte| is_name_part(byte) || byte == b'.');
        let name = self.since(name_start);
        let mut depth = 1;
        while depth > 0 {
            self.skip_blanks()?;
            match self.token()? {
                Token::LeftBracket | Token::LeftArray | Token::Extension => depth += 1,
                Token::RightBracket | Token::RightArray => depth -= 1,
                Token::EndOfFile => {
                    return Err(self.error(start..start + 2, "this attribute is never closed"));
                }
                _ => {}
            }
        }
        Ok(name.strip_prefix("ocaml.").unwrap_or(name))
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            match self.rest() {
                [b'(', b'*', ..] => self.comment()?,
                [b'#', ..] if self.is_at_line_directive() => self.skip_while(|byte| byte != b'\n'),
                _ => return Ok(()),
            }
        }
    }

    /// Whether this is the `# 12 "file"` that a generator leaves in its output.
    fn is_at_line_directive(&self) -> bool {
        self.bytes[..self.at].last().is_none_or(|&before| before == b'\n')
            && matches!(self.rest(), [_, b' ', b'0'..=b'9', ..] | [_, b'0'..=b'9', ..])
    }

    fn comment(&mut self) -> Result<()> {
        let mut openings = vec![self.at];
        self.at += 2;
        while let Some(&opening) = openings.last() {
            let unclosed = |lexer: &Self, message| lexer.error(opening..opening + 2, message);
            let in_string = "this comment holds a string that is never closed";
            self.skip_while(|byte| !matches!(byte, b'(' | b'*' | b'"' | b'{' | b'\''));
            match self.rest() {
                [] => return Err(unclosed(self, "this comment is never closed")),
                [b'(', b'*', ..] => {
                    openings.push(self.at);
                    self.at += 2;
                }
                [b'*', b')', ..] => {
                    openings.pop();
                    self.at += 2;
                }
                [b'"', ..] => self.string().map_err(|_| unclosed(self, in_string))?,
                [b'{', ..] if self.quoted_string().map_err(|_| unclosed(self, in_string))? => {}
                [b'\'', ..]
                    if !self.bytes[self.at - 1].is_ascii_alphabetic() && self.character() => {}
                _ => self.at += 1,
            }
        }
        Ok(())
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    fn peek(&self) -> u8 {
        self.bytes.get(self.at).copied().unwrap_or(0)
    }

    fn since(&self, start: usize) -> &'a str {
        &self.file.text()[start..self.at]
    }

    fn skip_while(&mut self, is_skipped: impl Fn(u8) -> bool) {
        while self.at < self.bytes.len() && is_skipped(self.bytes[self.at]) {
            self.at += 1;
        }
    }

    fn error(&self, range: Range<usize>, message: &str) -> Diagnostic {
        Diagnostic::new(self.file.span(range), message)
    }
}

fn is_name_part(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'\'')
}

fn is_symbol(byte: u8) -> bool {
    b"!$%&*+-./:<=>?@^|~".contains(&byte)
}
