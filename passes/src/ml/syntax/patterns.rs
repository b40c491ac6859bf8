//! Patterns. From the loosest: `as`, `|`, `,`, `::`, constructors.

use pipeline_framework::{Diagnostic, Result, Span};
use pipeline_ir::ml::surface::{FieldPattern, Pattern, Type};
use pipeline_ir::ml::{Literal, Path};

use super::literals::negated;
use super::parser::Parser;
use super::paths::module_path;
use super::token::Token;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Alias,
    Or,
    Tuple,
    Cons,
}

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Result<Pattern> {
        self.pattern_from(Level::Alias)
    }

    /// A pattern with no operator looser than `loosest`.
    fn pattern_from(&mut self, loosest: Level) -> Result<Pattern> {
        self.nested(|parser| {
            let first = parser.applied_pattern()?;
            parser.pattern_operators(first, loosest)
        })
    }

    /// The whole pattern that starts with `first`.
    pub(super) fn pattern_after(&mut self, first: Pattern) -> Result<Pattern> {
        self.nested(|parser| parser.pattern_operators(first, Level::Alias))
    }

    fn pattern_operators(&mut self, mut left: Pattern, loosest: Level) -> Result<Pattern> {
        let start = left.span;
        loop {
            left = if loosest == Level::Alias && self.eat(Token::As) {
                let name = self.value_name()?.ok_or_else(|| self.expected("a name"))?;
                Pattern::alias(self.since(start), left, name)
            } else if loosest <= Level::Or && self.eat(Token::Bar) {
                let right = self.pattern_from(Level::Tuple)?;
                Pattern::or(self.since(start), left, right)
            } else if loosest <= Level::Tuple && self.peek() == Token::Comma {
                let items =
                    self.following(left, Token::Comma, |it| it.pattern_from(Level::Cons))?;
                Pattern::tuple(self.since(start), items)
            } else if self.eat(Token::Cons) {
                let tail = self.pattern_from(Level::Cons)?;
                cons(self.since(start), left, tail)
            } else {
                return Ok(left);
            };
            self.deepen(1)?;
        }
    }

    fn applied_pattern(&mut self) -> Result<Pattern> {
        let start = self.span();
        if self.eat(Token::Exception) {
            let pattern = self.nested(Self::applied_pattern)?;
            return Ok(Pattern::exception(self.since(start), pattern));
        }
        if self.eat(Token::Lazy) {
            let pattern = self.simple_pattern()?;
            return Ok(Pattern::lazy(self.since(start), pattern));
        }
        self.pattern_atom(true)
    }

    /// A pattern that needs no parentheses as a parameter.
    pub(super) fn simple_pattern(&mut self) -> Result<Pattern> {
        self.pattern_atom(false)
    }

    pub(super) fn is_at_simple_pattern(&self) -> bool {
        use Token::*;
        matches!(
            self.peek(),
            Lower
                | Upper
                | Underscore
                | Number
                | Char
                | String
                | True
                | False
                | Minus
                | Plus
                | LeftParen
                | LeftBracket
                | LeftArray
                | LeftBrace
                | Backquote
                | Hash
                | Extension
        )
    }

    fn pattern_atom(&mut self, may_apply: bool) -> Result<Pattern> {
        let start = self.span();
        let modules = self.qualifiers();
        if let Some(name) = self.constructor_name() {
            let has_arg = may_apply && (self.is_at_simple_pattern() || self.peek() == Token::Lazy);
            let arg = has_arg.then(|| self.nested(Self::applied_pattern)).transpose()?;
            return Ok(Pattern::construct(self.since(start), Path { modules, name }, arg));
        }
        if let Some(module) = module_path(modules) {
            let pattern = self.bracketed_pattern()?;
            return Ok(Pattern::open(self.since(start), module, pattern));
        }
        if let Some(name) = self.value_name()? {
            return Ok(Pattern::var(self.since(start), name));
        }
        match self.peek() {
            Token::Underscore => Ok(Pattern::any(self.advance())),
            Token::Number | Token::Char | Token::String | Token::Minus | Token::Plus => {
                self.constant_pattern()
            }
            Token::Hash => Err(self.refuse("polymorphic variants")),
            _ => self.bracketed_pattern(),
        }
    }

    fn constant_pattern(&mut self) -> Result<Pattern> {
        let start = self.span();
        let low = self.signed_literal()?;
        let high = self.after(Token::DoubleDot, Self::signed_literal)?;
        let at = self.since(start);
        match (low, high) {
            (value, None) => Ok(Pattern::const_(at, value)),
            (Literal::Char(low), Some(Literal::Char(high))) => {
                Ok(Pattern::range(at, low.min(high), low.max(high)))
            }
            _ => Err(Diagnostic::new(at, "only characters can form a range in a pattern")),
        }
    }

    fn signed_literal(&mut self) -> Result<Literal> {
        let is_negative = self.eat(Token::Minus);
        if (is_negative || self.eat(Token::Plus)) && self.peek() != Token::Number {
            return Err(self.expected("a number"));
        }
        let literal = self.literal()?;
        Ok(negated(&literal).filter(|_| is_negative).unwrap_or(literal))
    }

    fn bracketed_pattern(&mut self) -> Result<Pattern> {
        let start = self.span();
        let pattern = match (self.peek(), self.ahead(1)) {
            (Token::LeftParen, Token::Module) => return Err(self.refuse("first-class modules")),
            (Token::LeftParen, Token::Type) => return Err(self.refuse("GADTs")),
            (Token::LeftParen, _) => {
                self.advance();
                let pattern = annotated(self.pattern()?, self.annotation()?);
                self.close(start, Token::RightParen)?;
                pattern
            }
            (Token::LeftBracket, _) => self.nested(Self::list_pattern)?,
            (Token::LeftArray, _) => {
                self.advance();
                Pattern::array(start, self.until(start, Token::RightArray, Self::pattern)?)
            }
            (Token::LeftBrace, _) => self.record_pattern()?,
            _ => return Err(self.expected("a pattern")),
        };
        Ok(Pattern { span: self.since(start), ..pattern })
    }

    fn list_pattern(&mut self) -> Result<Pattern> {
        let start = self.advance();
        let items = self.until(start, Token::RightBracket, Self::pattern)?;
        self.deepen(items.len())?;
        let at = self.since(start);
        let empty = Pattern::construct(at, Path::plain("[]"), None);
        Ok(items.into_iter().rfold(empty, |tail, head| cons(head.span.to(at), head, tail)))
    }

    fn record_pattern(&mut self) -> Result<Pattern> {
        let start = self.advance();
        let mut fields = vec![self.field_pattern()?];
        while self.eat(Token::Semicolon) && self.peek() != Token::RightBrace {
            if self.eat(Token::Underscore) {
                self.eat(Token::Semicolon);
                break;
            }
            fields.push(self.field_pattern()?);
        }
        self.close(start, Token::RightBrace)?;
        Ok(Pattern::record(start, fields))
    }

    fn field_pattern(&mut self) -> Result<FieldPattern> {
        let start = self.span();
        let label = self.path(Token::Lower)?;
        let (at, ty) = (self.since(start), self.annotation()?);
        let pattern = self
            .after(Token::Equal, Self::pattern)?
            .unwrap_or_else(|| Pattern::var(at, label.name));
        Ok(FieldPattern::new(self.since(start), label, annotated(pattern, ty)))
    }
}

/// The pattern, with its annotation if it has one.
pub(super) fn annotated(pattern: Pattern, ty: Option<Type>) -> Pattern {
    match ty {
        Some(ty) => Pattern::annotated(pattern.span, pattern, ty),
        None => pattern,
    }
}

fn cons(at: Span, head: Pattern, tail: Pattern) -> Pattern {
    Pattern::construct(at, Path::plain("::"), Some(Pattern::tuple(at, vec![head, tail])))
}
