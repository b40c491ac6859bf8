//! A recursive-descent parser. `--` starts a comment.
//!
//! ```text
//! term ::= \ NAME... . term | let NAME = term in term | if term then term else term
//!        | term OPERATOR term | term atom | atom
//! atom ::= INTEGER | NAME | ( term )
//! ```

use std::sync::Arc;

use pipeline_framework::{Context, Diagnostic, Name, Result, SourceFile, Span};

use crate::languages::Operator;
use crate::languages::parsed::{Expr, Program};

const KEYWORDS: [&str; 5] = ["let", "in", "if", "then", "else"];
/// The operators, loosest first. All group to the left.
const LEVELS: [&[(&str, Operator)]; 3] = [
    &[("<", Operator::Less), ("=", Operator::Equal)],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply)],
];
/// This also bounds how deeply a term nests, and so how deeply the passes recurse.
const TOKEN_LIMIT: usize = 50_000;

pub fn parse(_: &Context, files: &[Arc<SourceFile>]) -> Result<Program> {
    let [file] = files else { return Err(Diagnostic::new(Span::NONE, "a program is one file")) };
    let mut parser = Parser { tokens: tokens(file), position: 0 };
    if let Some(&(_, at)) = parser.tokens.get(TOKEN_LIMIT) {
        return Err(Diagnostic::new(at, format!("a program has at most {TOKEN_LIMIT} tokens")));
    }
    let body = parser.term()?;
    match parser.peek() {
        "" => Ok(Program::new(body.span, body)),
        _ => Err(parser.expected("the end of the file")),
    }
}

/// Each word and each other character, then an empty token for the end of the file.
fn tokens(file: &SourceFile) -> Vec<(&str, Span)> {
    let (mut tokens, mut rest) = (Vec::new(), file.text().trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '-' if rest.starts_with("--") => rest.find('\n'),
            _ if is_word_character(first) => rest.find(|next| !is_word_character(next)),
            _ => Some(first.len_utf8()),
        };
        let (start, (text, after)) =
            (file.text().len() - rest.len(), rest.split_at(length.unwrap_or(rest.len())));
        if !text.starts_with("--") {
            tokens.push((text, file.span(start..start + text.len())));
        }
        rest = after.trim_start();
    }
    let end = file.text().trim_end().len();
    tokens.push(("", file.span(end..end)));
    tokens
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

struct Parser<'a> {
    tokens: Vec<(&'a str, Span)>,
    position: usize,
}

impl<'a> Parser<'a> {
    fn term(&mut self) -> Result<Expr> {
        let start = self.span();
        if self.accept("\\") {
            self.lambda(start)
        } else if self.accept("let") {
            let (name, value, body) = (self.name()?, self.after("=")?, self.after("in")?);
            Ok(Expr::let_(start.to(body.span), name, value, body))
        } else if self.accept("if") {
            let (condition, then, otherwise) =
                (self.term()?, self.after("then")?, self.after("else")?);
            Ok(Expr::if_(start.to(otherwise.span), condition, then, otherwise))
        } else {
            self.operators(0)
        }
    }

    fn lambda(&mut self, start: Span) -> Result<Expr> {
        let param = self.name()?;
        let body = if self.accept(".") { self.term()? } else { self.lambda(self.span())? };
        Ok(Expr::lambda(start.to(body.span), param, body))
    }

    fn operators(&mut self, level: usize) -> Result<Expr> {
        let Some(operators) = LEVELS.get(level) else { return self.application() };
        let mut left = self.operators(level + 1)?;
        while let Some(&(_, op)) = operators.iter().find(|(text, _)| self.accept(text)) {
            let right = self.operators(level + 1)?;
            left = Expr::binary(left.span.to(right.span), op, left, right);
        }
        Ok(left)
    }

    fn application(&mut self) -> Result<Expr> {
        let mut function = self.atom()?;
        while self.peek() == "(" || self.is_at_word() {
            let argument = self.atom()?;
            function = Expr::apply(function.span.to(argument.span), function, argument);
        }
        Ok(function)
    }

    fn atom(&mut self) -> Result<Expr> {
        let at = self.span();
        if self.accept("(") {
            let inner = self.term()?;
            self.expect(")").map(|()| inner)
        } else if let Ok(value) = self.peek().parse() {
            self.position += 1;
            Ok(Expr::number(at, value))
        } else {
            Ok(Expr::var(
                at,
                self.name().map_err(|_| self.expected("a name, a 64-bit integer or `(`"))?,
            ))
        }
    }

    fn name(&mut self) -> Result<Name> {
        let text = self.peek();
        if !self.is_at_word() || text.starts_with(char::is_numeric) {
            return Err(self.expected("a name"));
        }
        self.position += 1;
        Ok(Name::new(text, 0))
    }

    fn after(&mut self, token: &str) -> Result<Expr> {
        self.expect(token)?;
        self.term()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.accept(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    fn accept(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        self.position += usize::from(is_next);
        is_next
    }

    fn is_at_word(&self) -> bool {
        self.peek().starts_with(is_word_character) && !KEYWORDS.contains(&self.peek())
    }

    fn peek(&self) -> &'a str {
        self.tokens[self.position].0
    }

    fn span(&self) -> Span {
        self.tokens[self.position].1
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        Diagnostic::new(self.span(), format!("expected {wanted}"))
    }
}
