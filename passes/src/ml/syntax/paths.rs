//! Names, plain and qualified.

use pipeline_framework::{Result, Symbol};
use pipeline_ir::ml::Path;

use super::parser::Parser;
use super::token::Token;

impl Parser<'_> {
    /// Takes `A.B.`: every module name that a dot follows.
    pub(super) fn qualifiers(&mut self) -> Vec<Symbol> {
        let mut modules = Vec::new();
        while self.peek() == Token::Upper && self.ahead(1) == Token::Dot {
            modules.push(self.take_text());
            self.advance();
        }
        modules
    }

    /// The token after any [`qualifiers`](Self::qualifiers), and how far ahead it is.
    pub(super) fn past_qualifiers(&self) -> (Token, usize) {
        let mut count = 0;
        while self.ahead(count) == Token::Upper && self.ahead(count + 1) == Token::Dot {
            count += 2;
        }
        (self.ahead(count), count)
    }

    /// A path that ends in a name of this kind.
    pub(super) fn path(&mut self, kind: Token) -> Result<Path> {
        Ok(Path { modules: self.qualifiers(), name: self.name(kind)? })
    }

    /// Fails if a path such as `Set.Make(String).t` is next.
    pub(super) fn refuse_applied_path(&self) -> Result<()> {
        let (last, count) = self.past_qualifiers();
        if last == Token::Upper && self.ahead(count + 1) == Token::LeftParen {
            let error = self.refuse("functor applications in paths");
            return Err(error.note("give the application a name with `module`"));
        }
        Ok(())
    }

    /// A name of this kind, or `_`.
    pub(super) fn binder(&mut self, kind: Token) -> Result<Symbol> {
        if self.peek() == Token::Underscore { Ok(self.take_text()) } else { self.name(kind) }
    }

    /// Takes a lower-case name or an operator in parentheses, if one is next.
    pub(super) fn value_name(&mut self) -> Result<Option<Symbol>> {
        use Token::*;
        match (self.peek(), self.ahead(1), self.ahead(2)) {
            (Lower, ..) => Ok(Some(self.take_text())),
            (LeftParen, DotOperator, _) => self.indexing_operator().map(Some),
            (
                LeftParen,
                Prefix | Infix | HashOperator | LetOperator | AndOperator | Assign | Equal | Star
                | Plus | PlusDot | Minus | MinusDot,
                RightParen,
            ) => Ok(Some(self.parenthesised_text())),
            _ => Ok(None),
        }
    }

    /// Takes a capitalised name or one of the built-in constructors, if one is next.
    pub(super) fn constructor_name(&mut self) -> Option<Symbol> {
        use Token::*;
        let text = match (self.peek(), self.ahead(1)) {
            (Upper | True | False, _) => return Some(self.take_text()),
            (LeftParen, Cons) if self.ahead(2) == RightParen => {
                return Some(self.parenthesised_text());
            }
            (LeftParen, RightParen) => "()",
            (LeftBracket, RightBracket) => "[]",
            _ => return None,
        };
        self.advance();
        self.advance();
        Some(Symbol::new(text))
    }

    /// Takes `~name:` or `?name:`, and gives the name.
    pub(super) fn label_name(&mut self) -> Symbol {
        let text = self.text();
        self.advance();
        Symbol::new(&text[1..text.len() - 1])
    }

    fn parenthesised_text(&mut self) -> Symbol {
        self.advance();
        let text = self.take_text();
        self.advance();
        text
    }

    /// `( .%() )` or `( .%[]<- )`.
    fn indexing_operator(&mut self) -> Result<Symbol> {
        let opening = self.advance();
        let operator = self.take_text();
        let (closing, brackets) = self.index_brackets()?;
        self.expect(closing)?;
        let assigns = if self.eat(Token::LeftArrow) { "<-" } else { "" };
        self.close(opening, Token::RightParen)?;
        Ok(Symbol::new(&format!("{operator}{brackets}{assigns}")))
    }

    /// Takes the bracket that opens an index. Gives the one that closes it, and the pair as text.
    pub(super) fn index_brackets(&mut self) -> Result<(Token, &'static str)> {
        let pair = match self.peek() {
            Token::LeftParen => (Token::RightParen, "()"),
            Token::LeftBracket => (Token::RightBracket, "[]"),
            Token::LeftBrace => (Token::RightBrace, "{}"),
            _ => return Err(self.expected("a field or an index")),
        };
        self.advance();
        Ok(pair)
    }
}

/// The path of the innermost of these modules, if there are any.
pub(super) fn module_path(mut modules: Vec<Symbol>) -> Option<Path> {
    modules.pop().map(|name| Path { modules, name })
}
