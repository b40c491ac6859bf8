//! The expressions that need no parentheses as an argument: names, literals, brackets, and the
//! fields and elements of those.

use pipeline_framework::{Result, Span, Symbol};
use pipeline_ir::ml::Path;
use pipeline_ir::ml::surface::{Expr, FieldValue, Item, Module, Type};

use super::operators::call;
use super::parser::Parser;
use super::paths::module_path;
use super::token::Token;

impl Parser<'_> {
    /// It is also true of the tokens that start a refused expression, so that they are named.
    pub(super) fn is_at_simple_expr(&self) -> bool {
        use Token::*;
        matches!(
            self.peek(),
            Lower
                | Upper
                | Number
                | Char
                | String
                | True
                | False
                | Prefix
                | Begin
                | LeftParen
                | LeftBracket
                | LeftArray
                | LeftBrace
                | Backquote
                | New
                | Object
                | Extension
        )
    }

    pub(super) fn simple_expr(&mut self) -> Result<Expr> {
        self.selections(false)
    }

    /// A simple expression, or `e.field <- value` and the like.
    pub(super) fn simple_expr_or_assignment(&mut self) -> Result<Expr> {
        self.selections(true)
    }

    fn selections(&mut self, may_assign: bool) -> Result<Expr> {
        let start = self.span();
        let mut expr = self.atom()?;
        loop {
            expr = match (self.peek(), self.ahead(1)) {
                (Token::Dot, Token::Lower | Token::Upper) => self.field(start, expr, may_assign)?,
                (Token::Dot, Token::LeftBrace) => {
                    return Err(self.refuse("`Bigarray` and its indices"));
                }
                (Token::Dot | Token::DotOperator, _) => self.element(start, expr, may_assign)?,
                (Token::HashOperator, _) => {
                    let operator = self.operator();
                    let operands = vec![expr, self.atom()?];
                    call(self.since(start), operator, operands)
                }
                _ => return Ok(expr),
            };
            // Only a chain can be long, and a single selection is too common to count.
            self.deepen(usize::from(matches!(
                self.peek(),
                Token::Dot | Token::DotOperator | Token::HashOperator
            )))?;
        }
    }

    fn assigned_value(&mut self, may_assign: bool) -> Result<Option<Expr>> {
        if may_assign { self.after(Token::LeftArrow, Self::expr) } else { Ok(None) }
    }

    fn field(&mut self, start: Span, record: Expr, may_assign: bool) -> Result<Expr> {
        self.advance();
        let label = self.path(Token::Lower)?;
        Ok(match self.assigned_value(may_assign)? {
            Some(value) => Expr::set(self.since(start), label, record, value),
            None => Expr::get(self.since(start), label, record),
        })
    }

    /// `a.(i)` is `Array.get a i`, whichever `Array` is in scope.
    fn element(&mut self, start: Span, container: Expr, may_assign: bool) -> Result<Expr> {
        let dot = self.text();
        self.advance();
        let opening = self.span();
        let (closing, brackets) = self.index_brackets()?;
        let mut args = vec![container, self.sequence()?];
        self.close(opening, closing)?;
        args.extend(self.assigned_value(may_assign)?);
        let assigns = args.len() == 3;
        let function = if dot == "." {
            let module = Symbol::new(if closing == Token::RightParen { "Array" } else { "String" });
            Path { modules: vec![module], name: Symbol::new(if assigns { "set" } else { "get" }) }
        } else {
            Path::plain(format!("{dot}{brackets}{}", if assigns { "<-" } else { "" }).as_str())
        };
        let at = self.since(start);
        Ok(call(at, Expr::var(at, function), args))
    }

    /// Takes the next token as the name of an operator.
    pub(super) fn operator(&mut self) -> Expr {
        Expr::var(self.span(), Path::plain(self.take_text()))
    }

    fn atom(&mut self) -> Result<Expr> {
        let start = self.span();
        match self.peek() {
            Token::Number | Token::Char | Token::String => {
                return Ok(Expr::const_(start, self.literal()?));
            }
            Token::Prefix => {
                let (operator, operand) = (self.operator(), self.nested(Self::atom)?);
                return Ok(call(self.since(start), operator, vec![operand]));
            }
            _ => {}
        }
        let modules = self.qualifiers();
        if let Some(name) = self.value_name()? {
            return Ok(Expr::var(self.since(start), Path { modules, name }));
        }
        if let Some(name) = self.constructor_name() {
            // `M.[]` and `M.()` open the module, which need not have such a constructor.
            let is_qualified =
                name.as_str().starts_with(char::is_uppercase) || name.as_str() == "::";
            let modules = if is_qualified { modules } else { Vec::new() };
            return Ok(Expr::construct(self.since(start), Path { modules, name }, None));
        }
        let Some(module) = module_path(modules) else { return self.bracketed() };
        let open = Item::open(start, Module::named(self.since(start), module));
        let body = self.bracketed()?;
        Ok(Expr::block(self.since(start), vec![open], body))
    }

    /// The brackets are part of the span, as `Match_failure` and `Assert_failure` show.
    fn bracketed(&mut self) -> Result<Expr> {
        let start = self.span();
        let parse: fn(&mut Self, Span) -> Result<Expr> = match (self.peek(), self.ahead(1)) {
            (Token::LeftParen, Token::Module) => return Err(self.refuse("first-class modules")),
            (Token::LeftParen, _) => |it, at| {
                let expr = annotated(it.sequence()?, it.annotation()?);
                it.close(at, Token::RightParen).map(|()| expr)
            },
            (Token::Begin, Token::End) => |it, at| {
                it.advance();
                Ok(Expr::construct(at, Path::plain("()"), None))
            },
            (Token::Begin, _) => |it, at| {
                let expr = it.sequence()?;
                it.close(at, Token::End).map(|()| expr)
            },
            (Token::LeftBracket, _) => {
                |it, at| Ok(Expr::list(at, it.until(at, Token::RightBracket, Self::expr)?))
            }
            (Token::LeftArray, _) => {
                |it, at| Ok(Expr::array(at, it.until(at, Token::RightArray, Self::expr)?))
            }
            (Token::LeftBrace, _) => Self::record,
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        let expr = parse(self, start)?;
        Ok(Expr { span: self.since(start), ..expr })
    }

    fn record(&mut self, opening: Span) -> Result<Expr> {
        use Token::*;
        let (first, count) = self.past_qualifiers();
        let mut base = None;
        if first != Lower
            || !matches!(self.ahead(count + 1), Equal | Semicolon | Colon | RightBrace)
        {
            base = Some(self.nested(Self::simple_expr)?);
            self.expect(With)?;
        }
        if self.peek() == RightBrace {
            return Err(self.expected("a field"));
        }
        Ok(Expr::record(opening, base, self.until(opening, RightBrace, Self::field_value)?))
    }

    fn field_value(&mut self) -> Result<FieldValue> {
        let start = self.span();
        let label = self.path(Token::Lower)?;
        let (at, ty) = (self.since(start), self.annotation()?);
        let value = self
            .after(Token::Equal, Self::expr)?
            .unwrap_or_else(|| Expr::var(at, Path::plain(label.name)));
        Ok(FieldValue::new(self.since(start), label, annotated(value, ty)))
    }
}

/// The expression, with its annotation if it has one.
pub(super) fn annotated(value: Expr, ty: Option<Type>) -> Expr {
    match ty {
        Some(ty) => Expr::annotated(value.span, value, ty),
        None => value,
    }
}
