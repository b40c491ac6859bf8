//! Splits Slang source into tokens.

use logos::{FilterResult, Lexer, Logos};
use pipeline_framework::{Diagnostic, Result, SourceFile};
use pipeline_ir::slang::Constant;

/// A token, between the offsets at which it starts and ends.
pub(super) type Lexeme<'a> = (usize, Token<'a>, usize);

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(error = Fault)]
#[logos(skip r"[ \t\n]+|\r\n")]
pub(crate) enum Token<'a> {
    #[regex("[A-Za-z][A-Za-z0-9_']*")]
    Name(&'a str),
    #[regex("[0-9]+", integer)]
    Integer(Constant),
    /// A keyword or a symbol.
    #[regex("true|false|ref|inl|inr|fst|snd|case|of|if|then|else", priority = 3)]
    #[regex("let|fun|in|begin|end|while|do|bool|int|unit|and", priority = 3)]
    #[regex(r"[(),:;+*/~=<|?!-]|\(\)|:=|&&|\|\||->")]
    #[token("(*", comment)]
    Fixed(&'a str),
    /// The `ref` of `int ref`. Telling it from that of `ref 1` makes `inl int ref x` unambiguous.
    TypeRef,
    /// What the parser is given first, to choose the closed dialect.
    Closed,
    /// The same for the open dialect.
    Open,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Fault {
    #[default]
    Character,
    Integer,
    Comment,
}

pub(super) fn tokens(file: &SourceFile) -> Result<Vec<Lexeme<'_>>> {
    let (mut lexemes, mut after_type) = (Vec::new(), false);
    for (token, range) in Token::lexer(file.text()).spanned() {
        let token = match token.map_err(|fault| report(file, fault, range.clone()))? {
            Token::Fixed("ref") if after_type => Token::TypeRef,
            token => token,
        };
        after_type = match token {
            Token::Fixed("int" | "bool" | "unit") | Token::TypeRef => true,
            Token::Fixed(")") => after_type,
            _ => false,
        };
        lexemes.push((range.start, token, range.end));
    }
    Ok(lexemes)
}

fn integer<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> Result<Constant, Fault> {
    lexer.slice().parse().ok().and_then(Constant::int).ok_or(Fault::Integer)
}

fn comment<'a>(lexer: &mut Lexer<'a, Token<'a>>) -> FilterResult<&'a str, Fault> {
    let (rest, mut length, mut depth) = (lexer.remainder().as_bytes(), 0, 1);
    while depth > 0 {
        (length, depth) = match rest[length..] {
            [] => return FilterResult::Error(Fault::Comment),
            [b'(', b'*', ..] => (length + 2, depth + 1),
            [b'*', b')', ..] => (length + 2, depth - 1),
            _ => (length + 1, depth),
        };
    }
    lexer.bump(length);
    FilterResult::Skip
}

fn report(file: &SourceFile, fault: Fault, range: std::ops::Range<usize>) -> Diagnostic {
    let (first, at) = (file.text()[range.start..].chars().next(), file.span(range));
    match (fault, first.unwrap_or_default()) {
        (Fault::Comment, _) => Diagnostic::new(at, "this comment is never closed"),
        (Fault::Integer, _) => Diagnostic::new(at, "this integer is too large")
            .note(format!("the greatest is {}", i64::MAX >> 1)),
        (Fault::Character, '>') => Diagnostic::new(at, "unexpected character '>'")
            .note("the only comparisons are `<` and `=`"),
        (Fault::Character, other) => Diagnostic::new(at, format!("unexpected character {other:?}")),
    }
}
