//! Oat's tokens.

use logos::{FilterResult, Lexer, Logos};
use pipeline_framework::{Diagnostic, Result, SourceFile, Span};

const KEYWORDS: [&str; 15] = [
    "int", "bool", "string", "void", "global", "var", "new", "null", "true", "false", "if", "else",
    "while", "for", "return",
];

#[derive(Clone, Copy, Debug, Logos, PartialEq)]
#[logos(skip r"[ \t\r\n]+", error = Option<&'static str>)]
pub(super) enum Kind {
    #[regex("[a-z][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9]+|0x[0-9A-Fa-f]+")]
    Integer,
    #[token("\"", string)]
    String,
    /// A keyword or a symbol.
    #[regex(r"[;,{}()\[\]=+\-*<>&|!~]|<<|>>>?|[<>=!]=|\[[&|]\]")]
    #[token("/*", comment)]
    Fixed,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) span: Span,
}

/// The tokens of a file, the last of them [`Kind::End`].
pub(super) fn tokens(file: &SourceFile) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    for (kind, range) in Kind::lexer(file.text()).spanned() {
        let (text, span) = (&file.text()[range.clone()], file.span(range));
        let kind = kind.map_err(|message| match message {
            Some(message) => Diagnostic::new(span, message),
            None => {
                Diagnostic::new(span, format!("unexpected character `{}`", text.escape_debug()))
            }
        })?;
        let is_keyword = kind == Kind::Name && KEYWORDS.contains(&text);
        tokens.push(Token { kind: if is_keyword { Kind::Fixed } else { kind }, text, span });
    }
    let end = file.text().trim_end().len();
    tokens.push(Token { kind: Kind::End, text: "", span: file.span(end..end) });
    Ok(tokens)
}

fn comment(lexer: &mut Lexer<'_, Kind>) -> FilterResult<(), Option<&'static str>> {
    let (rest, mut length, mut depth) = (lexer.remainder().as_bytes(), 0, 1_usize);
    while depth > 0 {
        (length, depth) = match rest[length..] {
            [b'/', b'*', ..] => (length + 2, depth + 1),
            [b'*', b'/', ..] => (length + 2, depth - 1),
            [_, ..] => (length + 1, depth),
            [] => return FilterResult::Error(Some("this comment is never closed")),
        };
    }
    lexer.bump(length);
    FilterResult::Skip
}

fn string(lexer: &mut Lexer<'_, Kind>) -> Result<(), Option<&'static str>> {
    let mut is_escaped = false;
    let closing = lexer.remainder().bytes().position(|byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    });
    lexer.bump(closing.ok_or(Some("this string is never closed"))? + 1);
    Ok(())
}

impl Token<'_> {
    pub(super) fn integer(self) -> Result<i64> {
        let value = match self.text.strip_prefix("0x") {
            Some(digits) => u64::from_str_radix(digits, 16).map(u64::cast_signed),
            None => self.text.parse(),
        };
        value.map_err(|_| Diagnostic::new(self.span, "this integer is too large"))
    }

    /// The bytes of a string. As in C, it ends at its first zero.
    pub(super) fn bytes(self, file: &SourceFile) -> Result<Vec<u8>> {
        let written = file.literal_bytes(&self.text[1..self.text.len() - 1]);
        let (mut rest, mut bytes) = (&written[..], Vec::new());
        let bad_escape = || {
            let escapes = r#"the escapes are \n \t \\ \" \' and \000 to \255"#;
            Diagnostic::new(self.span, "this string has a bad escape").note(escapes)
        };
        while let Some(&first) = rest.first() {
            let (byte, length) = match rest {
                [b'\\', b'n', ..] => (b'\n', 2),
                [b'\\', b't', ..] => (b'\t', 2),
                [b'\\', quoted @ (b'\\' | b'"' | b'\''), ..] => (*quoted, 2),
                [b'\\', b'0'..=b'9', _, _, ..] => {
                    (String::from_utf8_lossy(&rest[1..4]).parse().map_err(|_| bad_escape())?, 4)
                }
                [b'\\', ..] => return Err(bad_escape()),
                _ => (first, 1),
            };
            bytes.push(byte);
            rest = &rest[length..];
        }
        Ok(bytes.into_iter().take_while(|&byte| byte != 0).collect())
    }
}
