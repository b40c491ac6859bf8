//! Sequences, control and application: the expressions that are built without an operator.

use pipeline_framework::{Result, Span};
use pipeline_ir::ml::surface::{Argument, Case, Expr, ExprKind, Item, ItemKind};
use pipeline_ir::ml::{Label, Path};

use super::atoms::annotated;
use super::parser::Parser;
use super::token::Token;

impl Parser<'_> {
    /// A whole expression, in which `;` and `let` reach as far to the right as they can.
    pub(super) fn sequence(&mut self) -> Result<Expr> {
        self.sequence_after(self.span(), Vec::new())
    }

    /// The rest of a sequence that began at `start` with `items`. A loop, so that a long chain of
    /// `let` and `;` costs no depth.
    pub(super) fn sequence_after(&mut self, start: Span, mut items: Vec<Item>) -> Result<Expr> {
        loop {
            if self.peek() == Token::Let {
                items.push(self.nested(Self::local_item)?);
                self.expect(Token::In)?;
                continue;
            }
            let mut expr = self.expr()?;
            loop {
                let semicolon = self.span();
                if self.eat(Token::Semicolon)
                    && self.is_at_expr()
                    && self.attributes(semicolon).next().is_none()
                {
                    break items.push(Item::do_(expr.span, expr));
                }
                // In `let x = a in b; ; c`, the first semicolon ends the `let`.
                let is_let = |item: &Item| !matches!(*item.kind, ItemKind::Do { .. });
                match (self.peek() == Token::Semicolon).then(|| items.iter().rposition(is_let)) {
                    Some(Some(last)) => {
                        expr =
                            Expr::block(self.since(items[last].span), items.split_off(last), expr)
                    }
                    _ if items.is_empty() => return Ok(expr),
                    _ => return Ok(Expr::block(self.since(start), items, expr)),
                }
                self.deepen(1)?;
            }
        }
    }

    /// What stands between `let` and `in`.
    fn local_item(&mut self) -> Result<Item> {
        let parse = match self.ahead(1) {
            Token::Open => Self::open,
            Token::Module => Self::module_definition,
            Token::Exception => Self::exception,
            _ => return self.local_let(),
        };
        let start = self.advance();
        let item = parse(self)?;
        Ok(Item { span: self.since(start), ..item })
    }

    fn is_at_expr(&self) -> bool {
        use Token::*;
        let starts_operand = matches!(
            self.peek(),
            Let | LetOperator
                | Fun
                | Function
                | Match
                | Try
                | If
                | While
                | For
                | Assert
                | Lazy
                | Minus
                | MinusDot
                | Plus
                | PlusDot
        );
        starts_operand || self.is_at_simple_expr()
    }

    /// What an infix operator applies to.
    pub(super) fn operand(&mut self) -> Result<Expr> {
        let start = self.span();
        let parse: fn(&mut Self, Span) -> Result<Expr> = match self.peek() {
            Token::Let => return self.sequence(),
            Token::LetOperator => return self.binding_operators(),
            Token::Fun => |it, _| it.fun(),
            Token::Function => {
                |it, at| Ok(Expr::function(at, Label::Positional, None, it.cases()?))
            }
            Token::Match => {
                |it, at| Ok(Expr::match_(at, it.sequence_before(Token::With)?, it.cases()?))
            }
            Token::Try => {
                |it, at| Ok(Expr::try_(at, it.sequence_before(Token::With)?, it.cases()?))
            }
            Token::If => Self::conditional,
            Token::While => |it, at| Ok(Expr::while_(at, it.sequence()?, it.loop_body()?)),
            Token::For => Self::counting_loop,
            Token::Assert => |it, at| Ok(Expr::assert(at, it.simple_expr()?)),
            Token::Lazy => |it, at| Ok(Expr::lazy(at, it.simple_expr()?)),
            _ => return self.application(),
        };
        self.advance();
        let expr = parse(self, start)?;
        Ok(Expr { span: self.since(start), ..expr })
    }

    fn sequence_before(&mut self, token: Token) -> Result<Expr> {
        let expr = self.sequence()?;
        self.expect(token)?;
        Ok(expr)
    }

    fn conditional(&mut self, at: Span) -> Result<Expr> {
        let condition = self.sequence_before(Token::Then)?;
        Ok(Expr::if_(at, condition, self.expr()?, self.after(Token::Else, Self::expr)?))
    }

    fn counting_loop(&mut self, at: Span) -> Result<Expr> {
        let counter = self.binder(Token::Lower)?;
        self.expect(Token::Equal)?;
        let first = self.sequence()?;
        let upward = self.eat(Token::To);
        if !upward && !self.eat(Token::Downto) {
            return Err(self.expected("`to` or `downto`"));
        }
        Ok(Expr::for_(at, counter, first, self.sequence()?, upward, self.loop_body()?))
    }

    fn loop_body(&mut self) -> Result<Expr> {
        let opening = self.span();
        self.expect(Token::Do)?;
        let body = self.sequence()?;
        self.close(opening, Token::Done)?;
        Ok(body)
    }

    fn cases(&mut self) -> Result<Vec<Case>> {
        self.eat(Token::Bar);
        self.separated(Token::Bar, |parser| {
            let start = parser.span();
            let pattern = parser.pattern()?;
            let guard = parser.after(Token::When, Self::sequence)?;
            parser.expect(Token::Arrow)?;
            if parser.peek() == Token::Dot {
                return Err(parser.refuse("the refutation cases of GADTs"));
            }
            let body = parser.sequence()?;
            Ok(Case::new(parser.since(start), pattern, guard, body))
        })
    }

    fn application(&mut self) -> Result<Expr> {
        let (start, is_bare) = (self.span(), self.is_at_constructor());
        let mut head = self.simple_expr_or_assignment()?;
        if let ExprKind::Construct { arg: arg @ None, .. } = &mut *head.kind
            && is_bare
            && self.is_at_simple_expr()
        {
            *arg = Some(self.simple_expr()?);
            return Ok(Expr { span: self.since(start), ..head });
        }
        let mut args = Vec::new();
        while let Some(arg) = self.argument()? {
            args.push(arg);
        }
        Ok(if args.is_empty() { head } else { Expr::apply(self.since(start), head, args) })
    }

    /// Whether a constructor is next, not put in parentheses of its own.
    fn is_at_constructor(&self) -> bool {
        let (token, count) = self.past_qualifiers();
        token != Token::LeftParen || self.ahead(count + 1) == Token::Cons
    }

    fn argument(&mut self) -> Result<Option<Argument>> {
        let start = self.span();
        let (label, value) = match self.peek() {
            Token::Label => (Label::Labelled(self.label_name()), self.simple_expr()?),
            Token::OptionalLabel => (Label::Optional(self.label_name()), self.simple_expr()?),
            sigil @ (Token::Tilde | Token::Question) => {
                self.advance();
                let (name, ty) = self.punned_label()?;
                let label = if sigil == Token::Tilde {
                    Label::Labelled(name)
                } else {
                    Label::Optional(name)
                };
                (label, annotated(Expr::var(self.since(start), Path::plain(name)), ty))
            }
            _ if self.is_at_simple_expr() => (Label::Positional, self.simple_expr()?),
            _ => return Ok(None),
        };
        Ok(Some(Argument::new(self.since(start), label, value)))
    }
}
