//! Parses Slang, after working out which of its two dialects a file is in.
//!
//! The closed dialect ends `if`, `while`, `fun`, `let` and `case` with `end`. In the open one
//! they reach as far right as they can, and so do `fst`, `snd`, `inl` and `inr`.

mod builder;
mod lexer;

use std::sync::Arc;

use lalrpop_util::{ParseError, lalrpop_mod};
use pipeline_framework::{Context, Diagnostic, Result, SourceFile, Span};
use pipeline_ir::slang::annotate;
use pipeline_ir::slang::surface::Program;

use builder::Builder;
use lexer::{Lexeme, Token};

lalrpop_mod!(grammar, "/slang/parse/grammar.rs");

pub(super) fn parse(_: &Context, files: &[Arc<SourceFile>]) -> Result<Program> {
    let [file] = files else {
        let second = files.get(1).map_or(Span::NONE, |file| file.span(0..0));
        return Err(Diagnostic::new(second, "a Slang program is one file"));
    };
    let lexemes = lexer::tokens(file)?;
    let count = |word| lexemes.iter().filter(|lexeme| lexeme.1 == Token::Fixed(word)).count();
    if count("end") > count("begin") {
        return parse_in(Token::Closed, file, &lexemes);
    }
    if ["if", "while", "fun", "let", "case"].into_iter().any(|word| count(word) > 0) {
        return parse_in(Token::Open, file, &lexemes);
    }
    // The tokens do not tell, and `fst p + 1` has a reading in each.
    let is_sound = |parsed: &Result<Program>| parsed.as_ref().is_ok_and(|it| annotate(it).is_ok());
    let closed = parse_in(Token::Closed, file, &lexemes);
    if is_sound(&closed) {
        return closed;
    }
    Some(parse_in(Token::Open, file, &lexemes)).filter(is_sound).unwrap_or(closed)
}

fn parse_in<'a>(
    dialect: Token<'a>,
    file: &'a SourceFile,
    lexemes: &[Lexeme<'a>],
) -> Result<Program> {
    let input = std::iter::once((0, dialect, 0)).chain(lexemes.iter().copied());
    let body = grammar::ProgramParser::new().parse(&mut Builder::new(file), input);
    let body = body.map_err(|error| report(dialect, file, error))?;
    Ok(Program::new(body.span, body))
}

fn report(
    dialect: Token<'_>,
    file: &SourceFile,
    error: ParseError<usize, Token<'_>, Diagnostic>,
) -> Diagnostic {
    let (range, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => {
            (start..end, expected)
        }
        ParseError::ExtraToken { token: (start, _, end) } => (start..end, Vec::new()),
        ParseError::UnrecognizedEof { location, expected } => (location..location, expected),
        ParseError::InvalidToken { location } => (location..location, Vec::new()),
    };
    let found = match &file.text()[range.clone()] {
        "" => "end of file".to_owned(),
        text => format!("`{text}`"),
    };
    let at = file.span(range);
    let dialect = match dialect {
        Token::Open => "the open dialect, in which only `begin` has an `end`",
        _ => {
            "the closed dialect, in which each `if`, `while`, `fun`, `let` and `case` has an `end`"
        }
    };
    Diagnostic::new(at, format!("unexpected {found}"))
        .label(at, format!("expected {}", summarise(&expected)))
        .note(format!("this file is read in {dialect}"))
}

/// The tokens that could come next, with those that start or continue a phrase named by it.
fn summarise(expected: &[String]) -> String {
    let words: Vec<&str> = expected.iter().map(|quoted| quoted.trim_matches('"')).collect();
    let closers = [")", ",", ";", "|", "then", "else", "do", "of", "in", "end"];
    let quoted =
        |word: &&str| if word.contains(' ') { word.to_string() } else { format!("`{word}`") };
    let has = |word| words.contains(&word);
    let choices: Vec<String> = if has(":=") || words.is_empty() {
        let closers = words.iter().filter(|word| closers.contains(word));
        std::iter::once("an operator".to_owned()).chain(closers.map(quoted)).collect()
    } else if has("an integer") {
        vec![if has("-") { "an expression" } else { "a literal, a name or `(`" }.to_owned()]
    } else if has("int") {
        vec!["a type".to_owned()]
    } else {
        words.iter().map(|word| word.trim_start_matches("type ")).map(|it| quoted(&it)).collect()
    };
    choices.join(" or ")
}
