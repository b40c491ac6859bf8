//! Declarations of types and exceptions.

use pipeline_framework::{Result, Span, Symbol};
use pipeline_ir::ml::Polarity;
use pipeline_ir::ml::surface::{Body, Constructor, Declaration, Field, Item, Parameter};

use super::parser::{Parser, unsupported};
use super::token::Token;

const EXTENSIBLE: &str = "extensible variant types";

impl Parser<'_> {
    /// `type [nonrec] a = .. and b = ..`, and whether the types are recursive.
    pub(super) fn type_declarations(&mut self) -> Result<(bool, Vec<Declaration>)> {
        let mut start = self.advance();
        let is_recursive = !self.eat(Token::Nonrec);
        let mut declarations = Vec::new();
        loop {
            declarations.push(self.type_declaration(start)?);
            start = self.span();
            if !self.eat(Token::And) {
                return Ok((is_recursive, declarations));
            }
        }
    }

    fn type_declaration(&mut self, start: Span) -> Result<Declaration> {
        let params = self.type_parameters()?;
        if self.peek() == Token::Upper && self.ahead(1) == Token::Dot {
            return Err(unsupported(start, EXTENSIBLE));
        }
        let name = self.name(Token::Lower)?;
        let mut declaration =
            Declaration::new(start, name, params, None, Body::abstract_(start), false);
        while self.eat(Token::Equal) {
            declaration.is_private = self.eat(Token::Private);
            if declaration.manifest.is_some() || self.is_at_body() {
                declaration.body = self.body()?;
                break;
            }
            declaration.manifest = Some(self.ty()?);
        }
        match self.peek() {
            Token::Constraint => Err(self.refuse("`constraint` clauses")),
            Token::Assign => Err(self.refuse("local substitutions with `:=`")),
            Token::Infix if self.text() == "+=" => Err(unsupported(start, EXTENSIBLE)),
            _ => Ok(Declaration { span: self.since(start), ..declaration }),
        }
    }

    pub(super) fn type_parameters(&mut self) -> Result<Vec<Parameter>> {
        let start = self.span();
        match self.peek() {
            Token::Lower | Token::Upper => Ok(Vec::new()),
            Token::LeftParen => {
                self.advance();
                let params = self.separated(Token::Comma, Self::type_parameter)?;
                self.close(start, Token::RightParen)?;
                Ok(params)
            }
            _ => Ok(vec![self.type_parameter()?]),
        }
    }

    fn type_parameter(&mut self) -> Result<Parameter> {
        let (start, mut polarity) = (self.span(), None);
        // The `!` of injectivity matters only to GADTs.
        while let "+" | "-" | "!" | "+!" | "-!" | "!+" | "!-" = self.text() {
            match self.take_text().as_str().trim_matches('!') {
                "+" => polarity = Some(Polarity::Covariant),
                "-" => polarity = Some(Polarity::Contravariant),
                _ => {}
            }
        }
        let name = match self.peek() {
            Token::Underscore => self.take_text(),
            Token::Quote => self.type_variable()?,
            _ => return Err(self.expected("the name of a type")),
        };
        Ok(Parameter::new(self.since(start), name, polarity))
    }

    fn is_at_body(&self) -> bool {
        use Token::*;
        match (self.peek(), self.ahead(1)) {
            (Upper, next) => next != Dot && next != LeftParen,
            (LeftParen, RightParen | Cons) | (LeftBracket, RightBracket) => true,
            (first, _) => matches!(first, Bar | LeftBrace | True | False | DoubleDot),
        }
    }

    fn body(&mut self) -> Result<Body> {
        let start = self.span();
        match self.peek() {
            Token::DoubleDot => Err(self.refuse(EXTENSIBLE)),
            Token::LeftBrace => {
                let fields = self.labelled_fields()?;
                Ok(Body::record(self.since(start), fields))
            }
            _ => {
                let is_empty = self.eat(Token::Bar) && !self.is_at_body();
                let constructors = if is_empty {
                    Vec::new()
                } else {
                    self.separated(Token::Bar, Self::constructor)?
                };
                Ok(Body::variant(self.since(start), constructors))
            }
        }
    }

    /// `Name of a * b`.
    pub(super) fn constructor(&mut self) -> Result<Constructor> {
        let start = self.span();
        let name: Symbol = self.constructor_name().ok_or_else(|| self.expected("a constructor"))?;
        let fields = match (self.eat(Token::Of), self.peek()) {
            (false, Token::Colon) => return Err(unsupported(start, "GADTs")),
            (false, _) => Vec::new(),
            (true, Token::LeftBrace) => self.labelled_fields()?,
            (true, _) => {
                let types = self.separated(Token::Star, Self::applied_type)?;
                types.into_iter().map(|ty| Field::new(ty.span, ty, false, None)).collect()
            }
        };
        Ok(Constructor::new(self.since(start), name, fields))
    }

    fn labelled_fields(&mut self) -> Result<Vec<Field>> {
        let opening = self.advance();
        if self.peek() == Token::RightBrace {
            return Err(self.expected("a field"));
        }
        self.until(opening, Token::RightBrace, |parser| {
            let start = parser.span();
            let mutable = parser.eat(Token::Mutable);
            let label = parser.name(Token::Lower)?;
            parser.expect(Token::Colon)?;
            if !parser.quantifiers()?.is_empty() {
                return Err(unsupported(parser.since(start), "polymorphic record fields"));
            }
            let ty = parser.ty()?;
            Ok(Field::new(parser.since(start), ty, mutable, Some(label)))
        })
    }

    /// `exception E of t` or `exception E = F`.
    pub(super) fn exception(&mut self) -> Result<Item> {
        let start = self.advance();
        let constructor = self.constructor()?;
        if constructor.fields.is_empty() && self.eat(Token::Equal) {
            let original = self.path(Token::Upper)?;
            return Ok(Item::exception_alias(self.since(start), constructor.name, original));
        }
        Ok(Item::exception(self.since(start), constructor))
    }
}
