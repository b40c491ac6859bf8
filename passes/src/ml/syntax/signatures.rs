//! Module types.

use pipeline_framework::{Result, Span, Symbol};
use pipeline_ir::ml::Path;
use pipeline_ir::ml::surface::{Body, Declaration, Signature, Specification};

use super::modules::FunctorParameter;
use super::parser::{Parser, unsupported};
use super::token::Token;

impl Parser<'_> {
    /// `module type S = signature`.
    pub(super) fn signature_definition(&mut self) -> Result<(Symbol, Signature)> {
        let start = self.advance();
        self.advance();
        let name = self.signature_name()?;
        if !self.eat(Token::Equal) {
            return Err(unsupported(self.since(start), "abstract module types"));
        }
        Ok((name, self.signature()?))
    }

    fn signature_name(&mut self) -> Result<Symbol> {
        self.name(if self.peek() == Token::Lower { Token::Lower } else { Token::Upper })
    }

    pub(super) fn signature(&mut self) -> Result<Signature> {
        self.nested(|parser| {
            let start = parser.span();
            let mut signature = parser.signature_atom()?;
            while parser.eat(Token::With) {
                signature = parser.refinement(start, signature)?;
                while parser.eat(Token::And) {
                    signature = parser.refinement(start, signature)?;
                }
            }
            match parser.after(Token::Arrow, Self::signature)? {
                Some(result) => {
                    parser.functor_type(vec![(start, Symbol::new("_"), Some(signature))], result)
                }
                None => Ok(signature),
            }
        })
    }

    fn signature_atom(&mut self) -> Result<Signature> {
        let start = self.span();
        let signature = match self.peek() {
            Token::Upper | Token::Lower => Signature::named(
                start,
                Path { modules: self.qualifiers(), name: self.signature_name()? },
            ),
            Token::Sig => Signature::members(start, self.specifications()?),
            Token::Functor => {
                self.advance();
                let params = self.functor_parameters()?;
                self.expect(Token::Arrow)?;
                let result = self.signature()?;
                self.functor_type(params, result)?
            }
            Token::Module => {
                self.advance();
                self.expect(Token::Type)?;
                self.expect(Token::Of)?;
                Signature::of(start, self.module()?)
            }
            Token::LeftParen => {
                self.advance();
                let signature = self.signature()?;
                self.close(start, Token::RightParen)?;
                signature
            }
            _ => return Err(self.expected("a module type")),
        };
        Ok(Signature { span: self.since(start), ..signature })
    }

    fn functor_type(
        &mut self,
        params: Vec<FunctorParameter>,
        result: Signature,
    ) -> Result<Signature> {
        self.deepen(params.len())?;
        Ok(params.into_iter().rfold(result, |result, (start, name, signature)| {
            Signature::functor(self.since(start), name, signature, result)
        }))
    }

    /// One of the constraints after `with`.
    fn refinement(&mut self, start: Span, signature: Signature) -> Result<Signature> {
        self.deepen(1)?;
        let keyword = self.span();
        if self.peek() == Token::Module && self.ahead(1) == Token::Type {
            return Err(self.refuse("constraints on module types"));
        }
        if self.eat(Token::Module) {
            let (path, is_destructive) = (self.path(Token::Upper)?, self.refinement_sign()?);
            let module = self.unapplied_module()?;
            return Ok(Signature::with_module(
                self.since(start),
                signature,
                path,
                is_destructive,
                module,
            ));
        }
        self.expect(Token::Type)?;
        let params = self.type_parameters()?;
        let (path, is_destructive) = (self.path(Token::Lower)?, self.refinement_sign()?);
        let (is_private, manifest) = (self.eat(Token::Private), self.ty()?);
        let at = self.since(keyword);
        let declaration = Declaration::new(
            at,
            path.name,
            params,
            Some(manifest),
            Body::abstract_(at),
            is_private,
        );
        Ok(Signature::with_type(self.since(start), signature, path, is_destructive, declaration))
    }

    fn unapplied_module(&mut self) -> Result<Path> {
        self.refuse_applied_path()?;
        self.path(Token::Upper)
    }

    /// Takes `=` or `:=`, and says whether it was the second.
    fn refinement_sign(&mut self) -> Result<bool> {
        if self.eat(Token::Assign) { Ok(true) } else { self.expect(Token::Equal).map(|()| false) }
    }

    /// `sig .. end`.
    fn specifications(&mut self) -> Result<Vec<Specification>> {
        self.advance();
        let mut specifications = Vec::new();
        while !self.eat(Token::End) {
            if !self.eat(Token::DoubleSemicolon) {
                let start = self.span();
                let specification = self.specification(start)?;
                specifications.push(Specification { span: self.since(start), ..specification });
            }
        }
        Ok(specifications)
    }

    fn specification(&mut self, at: Span) -> Result<Specification> {
        Ok(match (self.peek(), self.ahead(1)) {
            (keyword @ (Token::Val | Token::External), _) => {
                let (name, ty) = self.value_description()?;
                if keyword == Token::External {
                    self.external_symbol()?;
                }
                Specification::val(at, name, ty)
            }
            (Token::Type, _) => {
                let (is_recursive, declarations) = self.type_declarations()?;
                Specification::types(at, is_recursive, declarations)
            }
            (Token::Exception, _) => {
                self.advance();
                Specification::exception(at, self.constructor()?)
            }
            (Token::Module, Token::Type) => {
                let (name, signature) = self.signature_definition()?;
                Specification::signature(at, name, signature)
            }
            (Token::Module, _) => self.module_specification(at)?,
            (Token::Open, _) => {
                self.open_keyword();
                Specification::open(at, self.unapplied_module()?)
            }
            (Token::Include, _) => {
                self.advance();
                Specification::include(at, self.signature()?)
            }
            _ => return Err(self.expected("a specification or `end`")),
        })
    }

    fn module_specification(&mut self, at: Span) -> Result<Specification> {
        let name = self.module_name()?;
        if self.eat(Token::Equal) {
            return Ok(Specification::module_alias(at, name, self.path(Token::Upper)?));
        }
        if self.peek() == Token::Assign {
            return Err(self.refuse("local substitutions with `:=`"));
        }
        let params = self.functor_parameters()?;
        self.expect(Token::Colon)?;
        let result = self.signature()?;
        Ok(Specification::module(at, name, self.functor_type(params, result)?))
    }
}
