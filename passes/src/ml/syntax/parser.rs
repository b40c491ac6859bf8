//! The parser's place in a file, its errors, and its limit on nesting.

use pipeline_framework::{Diagnostic, Result, SourceFile, Span, Symbol};

use super::lexer::{self, Lexeme, Tokens};
use super::token::Token;

/// How deep a syntax tree may be. Later passes recurse over it, and must not run out of stack.
const NESTING_LIMIT: usize = 25_000;

pub(super) struct Parser<'a> {
    pub(super) file: &'a SourceFile,
    tokens: Tokens<'a>,
    next: usize,
    /// The depth of the node that is being parsed.
    depth: usize,
    /// The greatest depth of anything within that node so far.
    deepest: usize,
}

/// The error for a feature of OCaml that is outside the subset. `feature` is a plural.
pub(super) fn unsupported(at: Span, feature: &str) -> Diagnostic {
    Diagnostic::new(at, format!("{feature} are not supported"))
}

impl<'a> Parser<'a> {
    pub(super) fn new(file: &'a SourceFile) -> Parser<'a> {
        Parser { file, tokens: lexer::tokens(file), next: 0, depth: 0, deepest: 0 }
    }

    fn lexeme(&self, ahead: usize) -> Lexeme {
        let lexemes = &self.tokens.lexemes;
        lexemes[(self.next + ahead).min(lexemes.len() - 1)]
    }

    pub(super) fn peek(&self) -> Token {
        self.tokens.lexemes[self.next].token
    }

    /// The token that many places after the next.
    pub(super) fn ahead(&self, count: usize) -> Token {
        self.lexeme(count).token
    }

    /// The offset of the next token in the file.
    pub(super) fn offset(&self) -> usize {
        self.lexeme(0).start
    }

    /// The span of the next token.
    pub(super) fn span(&self) -> Span {
        let Lexeme { start, end, .. } = self.lexeme(0);
        self.file.span(start..end)
    }

    /// The text of the next token.
    pub(super) fn text(&self) -> &'a str {
        let Lexeme { start, end, .. } = self.lexeme(0);
        &self.file.text()[start..end]
    }

    /// The span from `start` to the last token that was taken.
    pub(super) fn since(&self, start: Span) -> Span {
        let end = self.tokens.lexemes[self.next.saturating_sub(1)].end;
        start.to(self.file.span(end..end))
    }

    /// Takes the next token, and gives its span.
    pub(super) fn advance(&mut self) -> Span {
        let span = self.span();
        self.next = (self.next + 1).min(self.tokens.lexemes.len() - 1);
        span
    }

    /// Takes the next token, and gives its text.
    pub(super) fn take_text(&mut self) -> Symbol {
        let text = Symbol::new(self.text());
        self.advance();
        text
    }

    /// Takes the next token if it is this one.
    pub(super) fn eat(&mut self, token: Token) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    pub(super) fn expect(&mut self, token: Token) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(token.description())) }
    }

    /// Takes the token that closes the one at `opening`.
    pub(super) fn close(&mut self, opening: Span, token: Token) -> Result<()> {
        self.expect(token).map_err(|error| error.label(opening, "opened here"))
    }

    /// Takes a name of this kind.
    pub(super) fn name(&mut self, kind: Token) -> Result<Symbol> {
        if self.peek() == kind {
            Ok(self.take_text())
        } else {
            Err(self.expected(kind.description()))
        }
    }

    /// Parses something if `token` introduces it.
    pub(super) fn after<T>(
        &mut self,
        token: Token,
        parse: fn(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.eat(token).then(|| parse(self)).transpose()
    }

    /// One or more, with `separator` between them.
    pub(super) fn separated<T>(
        &mut self,
        separator: Token,
        parse: fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let first = parse(self)?;
        self.following(first, separator, parse)
    }

    /// `first`, and as many more as `separator` introduces.
    pub(super) fn following<T>(
        &mut self,
        first: T,
        separator: Token,
        parse: fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![first];
        while self.eat(separator) {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    /// `a; b; c` with an optional last semicolon, and then `closing`.
    pub(super) fn until<T>(
        &mut self,
        opening: Span,
        closing: Token,
        parse: fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.peek() != closing {
            items.push(parse(self)?);
            if !self.eat(Token::Semicolon) {
                break;
            }
        }
        self.close(opening, closing)?;
        Ok(items)
    }

    /// The names of the attributes that directly follow the source at `span`.
    pub(super) fn attributes(&self, span: Span) -> impl Iterator<Item = &'a str> {
        let end = (span.end - self.file.span(0..0).start) as usize;
        let attributes = &self.tokens.attributes;
        let later = &attributes[attributes.partition_point(|&(after, _)| after < end)..];
        later.iter().take_while(move |&&(after, _)| after == end).map(|&(_, name)| name)
    }

    /// Parses a node one level further down the tree.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        self.deepen(1)?;
        let node = parse(self);
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        node
    }

    /// Notes that what has been parsed is to be put under more nodes, as in `a + b + c`.
    pub(super) fn deepen(&mut self, levels: usize) -> Result<()> {
        self.deepest += levels;
        if self.deepest <= NESTING_LIMIT {
            return Ok(());
        }
        let message = format!("this is nested too deeply: the limit is {NESTING_LIMIT} levels");
        Err(Diagnostic::new(self.span(), message).note("name some of its parts with `let`"))
    }

    /// The error for a next token that does not fit: a feature that it gives away, or bad syntax.
    pub(super) fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match (self.peek(), &self.tokens.error) {
            (Token::Invalid, Some(error)) => return error.clone(),
            (token @ (Token::EndOfFile | Token::String), _) => token.description().to_owned(),
            _ => format!("`{}`", self.text()),
        };
        match self.refused_feature() {
            Some(feature) => self.refuse(feature),
            None => Diagnostic::new(
                self.span(),
                format!("syntax error: expected {wanted}, found {found}"),
            ),
        }
    }

    /// The error for an unsupported feature that starts at the next token.
    pub(super) fn refuse(&self, feature: &str) -> Diagnostic {
        unsupported(self.span(), feature)
    }

    fn refused_feature(&self) -> Option<&'static str> {
        let follows_keyword = || {
            let before = self.tokens.lexemes[self.next.saturating_sub(1)];
            let is_word = self.file.text()[before.start..].starts_with(char::is_alphabetic);
            is_word && before.end == self.offset()
        };
        Some(match self.peek() {
            Token::Backquote => "polymorphic variants",
            Token::Object | Token::New | Token::Class | Token::Hash => "objects and classes",
            Token::Coerce => "coercions with `:>`",
            Token::Extension => "extension nodes",
            Token::Infix if self.text() == "%" && follows_keyword() => "extension nodes",
            _ => return None,
        })
    }
}
