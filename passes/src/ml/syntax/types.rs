//! Type expressions.

use pipeline_framework::{Result, Span, Symbol};
use pipeline_ir::ml::Label;
use pipeline_ir::ml::surface::Type;

use super::parser::Parser;
use super::token::Token;

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Result<Type> {
        self.nested(|parser| {
            let start = parser.span();
            let mut ty = parser.arrow_type()?;
            while let Some(name) = parser.after(Token::As, Self::type_variable)? {
                parser.deepen(1)?;
                ty = Type::alias(parser.since(start), ty, name);
            }
            Ok(ty)
        })
    }

    /// `: type`, if that is next.
    pub(super) fn annotation(&mut self) -> Result<Option<Type>> {
        self.after(Token::Colon, Self::ty)
    }

    /// Takes `'a 'b.`, if that is next.
    pub(super) fn quantifiers(&mut self) -> Result<Vec<Symbol>> {
        let count = (0..).take_while(|index| self.ahead(2 * index) == Token::Quote).count();
        if count == 0 || self.ahead(2 * count) != Token::Dot {
            return Ok(Vec::new());
        }
        let variables = (0..count).map(|_| self.type_variable()).collect();
        self.advance();
        variables
    }

    pub(super) fn type_variable(&mut self) -> Result<Symbol> {
        self.expect(Token::Quote)?;
        self.name(if self.peek() == Token::Upper { Token::Upper } else { Token::Lower })
    }

    fn arrow_type(&mut self) -> Result<Type> {
        let start = self.span();
        let label = self.arrow_label()?;
        let first = self.applied_type()?;
        let param = if self.peek() == Token::Star {
            let items = self.following(first, Token::Star, Self::applied_type)?;
            Type::tuple(self.since(start), items)
        } else {
            first
        };
        if label == Label::Positional && self.peek() != Token::Arrow {
            return Ok(param);
        }
        self.expect(Token::Arrow)?;
        let result = self.nested(Self::arrow_type)?;
        Ok(Type::arrow(self.since(start), label, param, result))
    }

    fn arrow_label(&mut self) -> Result<Label> {
        let label = match (self.peek(), self.ahead(1)) {
            (Token::OptionalLabel, _) => return Ok(Label::Optional(self.label_name())),
            (Token::Lower, Token::Colon) => Label::Labelled(self.take_text()),
            (Token::Question, _) => {
                self.advance();
                Label::Optional(self.name(Token::Lower)?)
            }
            _ => return Ok(Label::Positional),
        };
        self.expect(Token::Colon)?;
        Ok(label)
    }

    /// A type that needs no parentheses in a tuple: `int`, `'a list array`, `(int, 'b) result`.
    pub(super) fn applied_type(&mut self) -> Result<Type> {
        self.nested(|parser| {
            let start = parser.span();
            let mut args = parser.type_arguments()?;
            loop {
                if !matches!(parser.peek(), Token::Lower | Token::Upper) && args.len() == 1 {
                    return Ok(args.remove(0));
                }
                parser.deepen(args.len().min(1))?;
                args = vec![parser.type_constructor(start, args)?];
            }
        })
    }

    /// What may stand before a type constructor: nothing, one type, or several in parentheses.
    fn type_arguments(&mut self) -> Result<Vec<Type>> {
        let start = self.span();
        match (self.peek(), self.ahead(1)) {
            (Token::Lower | Token::Upper, _) => Ok(Vec::new()),
            (Token::Underscore, _) => Ok(vec![Type::any(self.advance())]),
            (Token::Quote, _) => {
                let name = self.type_variable()?;
                Ok(vec![Type::var(self.since(start), name)])
            }
            (Token::LeftParen, Token::Module) => Err(self.refuse("first-class modules")),
            (Token::LeftParen, _) => {
                self.advance();
                let types = self.separated(Token::Comma, Self::ty)?;
                self.close(start, Token::RightParen)?;
                Ok(types)
            }
            (Token::LeftBracket, _) => Err(self.refuse("polymorphic variants")),
            (Token::Infix, _) if self.text().starts_with('<') => {
                Err(self.refuse("objects and classes"))
            }
            _ => Err(self.expected("a type")),
        }
    }

    fn type_constructor(&mut self, start: Span, args: Vec<Type>) -> Result<Type> {
        self.refuse_applied_path()?;
        let path = self.path(Token::Lower)?;
        Ok(Type::apply(self.since(start), path, args))
    }
}
