//! Structures and the other module expressions.

use pipeline_framework::{Result, Span, Symbol};
use pipeline_ir::ml::surface::{Item, Module, Signature};

use super::parser::Parser;
use super::token::Token;

/// A functor's parameter: where it starts, its name, and its signature unless it is `()`.
pub(super) type FunctorParameter = (Span, Symbol, Option<Signature>);

impl Parser<'_> {
    /// The items before `closing`, which is left for the caller.
    pub(super) fn structure(&mut self, closing: Token) -> Result<Vec<Item>> {
        let mut items = Vec::new();
        loop {
            let mut may_be_expr = items.is_empty();
            while self.eat(Token::DoubleSemicolon) {
                may_be_expr = true;
            }
            if self.peek() == closing {
                return Ok(items);
            }
            items.push(self.nested(|parser| parser.item(may_be_expr, closing))?);
        }
    }

    /// An expression may stand only at the start of a structure, or after `;;`.
    fn item(&mut self, may_be_expr: bool, closing: Token) -> Result<Item> {
        let start = self.span();
        let effect = match (self.peek(), self.ahead(1)) {
            (Token::Let, Token::Open | Token::Module | Token::Exception) if may_be_expr => {
                self.sequence()?
            }
            (Token::Let, _) => {
                let item = self.let_item()?;
                if !(may_be_expr && self.eat(Token::In)) {
                    return Ok(item);
                }
                self.sequence_after(start, vec![item])?
            }
            (Token::Type, _) => {
                let (is_recursive, declarations) = self.type_declarations()?;
                return Ok(Item::types(self.since(start), is_recursive, declarations));
            }
            (Token::Module, Token::Type) => {
                let (name, signature) = self.signature_definition()?;
                return Ok(Item::signature(self.since(start), name, signature));
            }
            (Token::Include, _) => {
                self.advance();
                let module = self.module()?;
                return Ok(Item::include(self.since(start), module));
            }
            (Token::Module, _) => return self.module_definition(),
            (Token::Exception, _) => return self.exception(),
            (Token::External, _) => return self.external(),
            (Token::Open, _) => return self.open(),
            (Token::Hash, _) if may_be_expr => return Err(self.refuse("toplevel directives")),
            _ if may_be_expr => self.sequence()?,
            _ => return Err(self.expected(&format!("a definition or {}", closing.description()))),
        };
        Ok(Item::do_(effect.span, effect))
    }

    /// `open M` or `open! M`.
    pub(super) fn open(&mut self) -> Result<Item> {
        let start = self.open_keyword();
        let module = self.module()?;
        Ok(Item::open(self.since(start), module))
    }

    pub(super) fn open_keyword(&mut self) -> Span {
        let start = self.advance();
        if self.text() == "!" {
            self.advance();
        }
        start
    }

    /// `module M (X : S) : T = body`.
    pub(super) fn module_definition(&mut self) -> Result<Item> {
        let start = self.span();
        let name = self.module_name()?;
        let params = self.functor_parameters()?;
        let signature = self.after(Token::Colon, Self::signature)?;
        self.expect(Token::Equal)?;
        let body = sealed(self.module()?, signature);
        let module = self.functor(params, body)?;
        Ok(Item::module(self.since(start), name, module))
    }

    /// Takes `module Name`.
    pub(super) fn module_name(&mut self) -> Result<Symbol> {
        if self.ahead(1) == Token::Rec {
            return Err(self.refuse("recursive modules"));
        }
        self.advance();
        self.binder(Token::Upper)
    }

    pub(super) fn functor_parameters(&mut self) -> Result<Vec<FunctorParameter>> {
        let mut params = Vec::new();
        while self.peek() == Token::LeftParen {
            let start = self.advance();
            if self.eat(Token::RightParen) {
                params.push((start, Symbol::new("_"), None));
                continue;
            }
            let name = self.binder(Token::Upper)?;
            self.expect(Token::Colon)?;
            params.push((start, name, Some(self.signature()?)));
            self.close(start, Token::RightParen)?;
        }
        Ok(params)
    }

    fn functor(&mut self, params: Vec<FunctorParameter>, body: Module) -> Result<Module> {
        self.deepen(params.len())?;
        Ok(params.into_iter().rfold(body, |body, (start, name, signature)| {
            Module::functor(self.since(start), name, signature, body)
        }))
    }

    pub(super) fn module(&mut self) -> Result<Module> {
        self.nested(|parser| {
            let start = parser.span();
            let mut module = parser.module_atom()?;
            while parser.peek() == Token::LeftParen {
                let arg = parser.parenthesised_module()?;
                parser.deepen(1)?;
                module = Module::apply(parser.since(start), module, arg);
            }
            Ok(module)
        })
    }

    fn module_atom(&mut self) -> Result<Module> {
        let start = self.span();
        match self.peek() {
            Token::Upper => {
                let path = self.path(Token::Upper)?;
                Ok(Module::named(self.since(start), path))
            }
            Token::Struct => {
                self.advance();
                let items = self.structure(Token::End)?;
                self.advance();
                Ok(Module::structure(self.since(start), items))
            }
            Token::Functor => {
                self.advance();
                let params = self.functor_parameters()?;
                self.expect(Token::Arrow)?;
                let body = self.module()?;
                self.functor(params, body)
            }
            Token::LeftParen => {
                self.parenthesised_module()?.ok_or_else(|| self.expected("a module"))
            }
            _ => Err(self.expected("a module")),
        }
    }

    /// `(M)`, `(M : S)`, or nothing for `()`.
    fn parenthesised_module(&mut self) -> Result<Option<Module>> {
        if self.ahead(1) == Token::Val {
            return Err(self.refuse("first-class modules"));
        }
        let opening = self.advance();
        if self.eat(Token::RightParen) {
            return Ok(None);
        }
        let module = sealed(self.module()?, self.after(Token::Colon, Self::signature)?);
        self.close(opening, Token::RightParen)?;
        Ok(Some(module))
    }
}

fn sealed(module: Module, signature: Option<Signature>) -> Module {
    match signature {
        Some(signature) => Module::sealed(module.span, module, signature),
        None => module,
    }
}
