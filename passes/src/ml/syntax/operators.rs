//! Infix and prefix operators, by precedence climbing.

use pipeline_framework::{Result, Span};
use pipeline_ir::ml::surface::{Argument, Expr, ExprKind};
use pipeline_ir::ml::{Label, Literal, Path};

use super::literals::negated;
use super::parser::Parser;
use super::token::Token;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Assign,
    Tuple,
    Or,
    And,
    Compare,
    Append,
    Cons,
    Add,
    Multiply,
    Power,
}

impl Level {
    /// The loosest operator that may stand in the right operand: its own, if it groups that way.
    fn on_the_right(self) -> Level {
        match self {
            Level::Tuple => Level::Or,
            Level::Compare => Level::Append,
            Level::Add => Level::Multiply,
            Level::Multiply => Level::Power,
            level => level,
        }
    }
}

impl Parser<'_> {
    /// An expression with no `;` outside its parts.
    pub(super) fn expr(&mut self) -> Result<Expr> {
        self.expr_from(Level::Assign)
    }

    /// An expression with no operator looser than `loosest`.
    fn expr_from(&mut self, loosest: Level) -> Result<Expr> {
        self.nested(|parser| {
            let mut left = parser.signed()?;
            while let Some(level) = parser.level().filter(|&level| level >= loosest) {
                // What groups to the right has been counted by the recursion.
                parser.deepen(usize::from(level.on_the_right() != level))?;
                left = parser.infix(left, level)?;
            }
            Ok(left)
        })
    }

    fn infix(&mut self, left: Expr, level: Level) -> Result<Expr> {
        let start = left.span;
        if level == Level::Tuple {
            let items =
                self.following(left, Token::Comma, |it| it.expr_from(Level::Tuple.on_the_right()))?;
            return Ok(Expr::tuple(self.since(start), items));
        }
        let (operator_span, operator) = (self.span(), Path::plain(self.take_text()));
        let operands = vec![left, self.expr_from(level.on_the_right())?];
        let at = self.since(start);
        Ok(match level {
            Level::Cons => Expr::construct(at, operator, Some(Expr::tuple(at, operands))),
            _ => call(at, Expr::var(operator_span, operator), operands),
        })
    }

    /// The level of the next token, if it is an infix operator.
    fn level(&self) -> Option<Level> {
        Some(match self.peek() {
            Token::Assign => Level::Assign,
            Token::Comma => Level::Tuple,
            Token::Equal => Level::Compare,
            Token::Cons => Level::Cons,
            Token::Plus | Token::PlusDot | Token::Minus | Token::MinusDot => Level::Add,
            Token::Star => Level::Multiply,
            Token::Infix => match self.text().as_bytes() {
                b"||" | b"or" => Level::Or,
                b"&&" | b"&" => Level::And,
                b"lsl" | b"lsr" | b"asr" | [b'*', b'*', ..] => Level::Power,
                b"mod" | b"land" | b"lor" | b"lxor" | [b'*' | b'/' | b'%', ..] => Level::Multiply,
                [b'+' | b'-', ..] => Level::Add,
                [b'@' | b'^', ..] => Level::Append,
                _ => Level::Compare,
            },
            _ => return None,
        })
    }

    /// An operand, with any signs before it. A sign is part of a number that it stands before.
    fn signed(&mut self) -> Result<Expr> {
        let sign = self.peek();
        if !matches!(sign, Token::Minus | Token::MinusDot | Token::Plus | Token::PlusDot) {
            return self.operand();
        }
        let (start, text) = (self.span(), self.take_text());
        let operand = self.nested(Self::signed)?;
        let at = self.since(start);
        if let ExprKind::Const { value } = &*operand.kind {
            match (sign, value, negated(value)) {
                (Token::Minus, _, Some(value))
                | (Token::MinusDot, Literal::Float(_), Some(value)) => {
                    return Ok(Expr::const_(at, value));
                }
                (Token::Plus, _, Some(_)) => return Ok(Expr { span: at, ..operand }),
                _ => {}
            }
        }
        Ok(call(at, Expr::var(start, Path::plain(format!("~{text}").as_str())), vec![operand]))
    }
}

/// An application without labels.
pub(super) fn call(at: Span, function: Expr, args: Vec<Expr>) -> Expr {
    let args = args.into_iter().map(|arg| Argument::new(arg.span, Label::Positional, arg));
    Expr::apply(at, function, args.collect())
}
