//! `let`, `let*` and the parameters of functions.

use pipeline_framework::{Result, Span, Symbol};
use pipeline_ir::ml::surface::{
    Binding, Case, Expr, Item, ItemKind, Pattern, PatternKind, Type, TypeKind,
};
use pipeline_ir::ml::{Label, Path};

use super::operators::call;
use super::parser::Parser;
use super::token::Token;
use super::{atoms, patterns};

/// One parameter, before the body is known.
enum Parameter {
    Value { label: Label, default: Option<Expr>, pattern: Pattern },
    Type(Symbol),
}

impl Parser<'_> {
    /// `let [rec] a = .. and b = ..`.
    pub(super) fn let_item(&mut self) -> Result<Item> {
        let start = self.advance();
        let build = if self.eat(Token::Rec) { Item::rec } else { Item::let_ };
        let bindings = self.separated(Token::And, Self::binding)?;
        Ok(build(self.since(start), bindings))
    }

    /// The same before `in`. OCaml reads one binding of a pattern with a constructor as a `match`,
    /// whose failure is placed at the `let` and not at the pattern.
    pub(super) fn local_let(&mut self) -> Result<Item> {
        let mut item = self.let_item()?;
        if let ItemKind::Let { bindings } = &mut *item.kind
            && let [only] = &mut bindings[..]
        {
            only.pattern.for_each_pattern(&mut |pattern| {
                if matches!(*pattern.kind, PatternKind::Construct { .. }) {
                    only.span = item.span;
                }
            });
        }
        Ok(item)
    }

    fn binding(&mut self) -> Result<Binding> {
        let start = self.span();
        let mut pattern = match self.value_name()? {
            Some(name) if self.is_at_parameter() => {
                let pattern = Pattern::var(self.since(start), name);
                let value = self.function(Token::Equal, Self::ty)?;
                return Ok(Binding::new(self.since(start), pattern, Vec::new(), value));
            }
            Some(name) => self.pattern_after(Pattern::var(self.since(start), name))?,
            None => self.pattern()?,
        };
        let mut quantified = Vec::new();
        if self.eat(Token::Colon) {
            if self.eat(Token::Type) {
                return self.locally_abstract_binding(pattern);
            }
            quantified = self.quantifiers()?;
            pattern = patterns::annotated(pattern, Some(self.ty()?));
        }
        self.expect(Token::Equal)?;
        let value = self.sequence()?;
        Ok(Binding::new(self.since(start), pattern, quantified, value))
    }

    /// `f : type a. a -> a = e` is `f : 'a. 'a -> 'a = fun (type a) -> (e : a -> a)`.
    fn locally_abstract_binding(&mut self, pattern: Pattern) -> Result<Binding> {
        let names = self.type_names()?;
        self.expect(Token::Dot)?;
        let ty = self.ty()?;
        self.expect(Token::Equal)?;
        let mut scheme = ty.clone();
        scheme.rewrite_types(&mut |part| {
            if let TypeKind::Apply { path, args } = &*part.kind
                && path.modules.is_empty()
                && args.is_empty()
                && names.contains(&path.name)
            {
                *part = Type::var(part.span, path.name);
            }
        });
        let body = atoms::annotated(self.sequence()?, Some(ty));
        self.deepen(names.len())?;
        let value = names.iter().rfold(body, |body, &name| Expr::new_type(body.span, name, body));
        Ok(Binding::new(
            self.since(pattern.span),
            patterns::annotated(pattern, Some(scheme)),
            names,
            value,
        ))
    }

    fn type_names(&mut self) -> Result<Vec<Symbol>> {
        let mut names = vec![self.name(Token::Lower)?];
        while self.peek() == Token::Lower {
            names.push(self.take_text());
        }
        Ok(names)
    }

    /// `let* p = a and* q = b in body` is `( let* ) (( and* ) a b) (fun (p, q) -> body)`.
    pub(super) fn binding_operators(&mut self) -> Result<Expr> {
        let (start, bind) = (self.span(), self.operator());
        let (mut pattern, mut value) = self.operator_binding()?;
        while self.peek() == Token::AndOperator {
            let product = self.operator();
            let (next_pattern, next_value) = self.operator_binding()?;
            self.deepen(1)?;
            pattern =
                Pattern::tuple(pattern.span.to(next_pattern.span), vec![pattern, next_pattern]);
            value = call_left_to_right(product, value, next_value);
        }
        self.expect(Token::In)?;
        let body = self.sequence()?;
        let at = self.since(start);
        let function =
            Parameter::Value { label: Label::Positional, default: None, pattern }.around(at, body);
        Ok(call(at, bind, vec![value, function]))
    }

    fn operator_binding(&mut self) -> Result<(Pattern, Expr)> {
        if self.peek() == Token::Lower && matches!(self.ahead(1), Token::In | Token::AndOperator) {
            let (at, name) = (self.span(), self.take_text());
            return Ok((Pattern::var(at, name), Expr::var(at, Path::plain(name))));
        }
        self.binding().map(|binding| (binding.pattern, binding.value))
    }

    /// What follows `fun`.
    pub(super) fn fun(&mut self) -> Result<Expr> {
        if !self.is_at_parameter() {
            return Err(self.expected("a parameter"));
        }
        self.function(Token::Arrow, Self::applied_type)
    }

    /// Parameters, perhaps the type of the result, then `separator` and the body.
    fn function(
        &mut self,
        separator: Token,
        result_type: fn(&mut Self) -> Result<Type>,
    ) -> Result<Expr> {
        let mut params = Vec::new();
        while self.is_at_parameter() {
            let start = self.span();
            if self.peek() == Token::LeftParen && self.ahead(1) == Token::Type {
                self.advance();
                self.advance();
                params.extend(
                    self.type_names()?.into_iter().map(|name| (start, Parameter::Type(name))),
                );
                self.close(start, Token::RightParen)?;
            } else {
                params.push((start, self.parameter()?));
            }
        }
        let result = self.after(Token::Colon, result_type)?;
        self.expect(separator)?;
        let body = atoms::annotated(self.sequence()?, result);
        self.deepen(params.len() - 1)?;
        Ok(params
            .into_iter()
            .rfold(body, |body, (start, param)| param.around(self.since(start), body)))
    }

    fn is_at_parameter(&self) -> bool {
        matches!(self.peek(), Token::Label | Token::OptionalLabel | Token::Tilde | Token::Question)
            || self.is_at_simple_pattern()
    }

    fn parameter(&mut self) -> Result<Parameter> {
        let start = self.span();
        let (label, pattern) = match self.peek() {
            Token::OptionalLabel | Token::Question => return self.optional_parameter(),
            Token::Label => (Label::Labelled(self.label_name()), self.simple_pattern()?),
            Token::Tilde => {
                self.advance();
                let (name, ty) = self.punned_label()?;
                (
                    Label::Labelled(name),
                    patterns::annotated(Pattern::var(self.since(start), name), ty),
                )
            }
            _ => (Label::Positional, self.simple_pattern()?),
        };
        Ok(Parameter::Value { label, default: None, pattern })
    }

    /// What follows a lone `~`: `name` or `(name : type)`.
    pub(super) fn punned_label(&mut self) -> Result<(Symbol, Option<Type>)> {
        let opening = self.span();
        if !self.eat(Token::LeftParen) {
            return Ok((self.name(Token::Lower)?, None));
        }
        let punned = (self.name(Token::Lower)?, self.annotation()?);
        self.close(opening, Token::RightParen)?;
        Ok(punned)
    }

    /// `?x`, `?(x : t = default)`, `?label:x` or `?label:(pattern : t = default)`.
    fn optional_parameter(&mut self) -> Result<Parameter> {
        let written = (!self.eat(Token::Question)).then(|| self.label_name());
        let opening = self.span();
        let has_parens = self.eat(Token::LeftParen);
        let (name, mut pattern) = match written {
            Some(name) if has_parens => (name, self.pattern()?),
            Some(name) => (name, self.simple_pattern()?),
            None => {
                let (at, name) = (self.span(), self.name(Token::Lower)?);
                (name, Pattern::var(at, name))
            }
        };
        let mut default = None;
        if has_parens {
            pattern = patterns::annotated(pattern, self.annotation()?);
            default = self.after(Token::Equal, Self::sequence)?;
            self.close(opening, Token::RightParen)?;
        }
        Ok(Parameter::Value { label: Label::Optional(name), default, pattern })
    }
}

impl Parameter {
    fn around(self, at: Span, body: Expr) -> Expr {
        match self {
            Parameter::Type(name) => Expr::new_type(at, name, body),
            Parameter::Value { label, default, pattern } => {
                Expr::function(at, label, default, vec![Case::new(at, pattern, None, body)])
            }
        }
    }
}

/// `let left = .. and right = .. in operator left right`, since arguments run right to left.
fn call_left_to_right(operator: Expr, left: Expr, right: Expr) -> Expr {
    let at = left.span.to(right.span);
    let (bindings, operands) = [("left", left), ("right", right)]
        .into_iter()
        .map(|(name, value)| {
            let (at, name) = (value.span, Symbol::new(name));
            (
                Binding::new(at, Pattern::var(at, name), Vec::new(), value),
                Expr::var(at, Path::plain(name)),
            )
        })
        .unzip();
    Expr::block(at, vec![Item::let_(at, bindings)], call(at, operator, operands))
}
