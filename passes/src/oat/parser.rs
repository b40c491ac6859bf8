//! Parses Oat by recursive descent, and its operators by precedence climbing.

use std::sync::Arc;

use pipeline_framework::{Context, Diagnostic, Name, Result, SourceFile, Span};
use pipeline_ir::machine::{Comparison, IntOp};
use pipeline_ir::oat::surface::{Expr, ExprKind, Function, Global, Param, Program, Stmt};
use pipeline_ir::oat::{Binary, Type, Unary};

use super::lexer::{Kind, Token, tokens};

/// The deepest tree that is accepted. Each operator of a chain is one level.
const MAX_DEPTH: u32 = 50_000;
const PRODUCT: u8 = 9;

/// The operator with this spelling, and how tightly it binds.
fn binary(text: &str) -> Option<(Binary, u8)> {
    Some(match text {
        "*" => (Binary::Int(IntOp::Mul), PRODUCT),
        "+" => (Binary::Int(IntOp::Add), 8),
        "-" => (Binary::Int(IntOp::Sub), 8),
        "<<" => (Binary::Int(IntOp::Shl), 7),
        ">>" => (Binary::Int(IntOp::Shr), 7),
        ">>>" => (Binary::Int(IntOp::Sar), 7),
        "<" => (Binary::Compare(Comparison::Lt), 6),
        "<=" => (Binary::Compare(Comparison::Le), 6),
        ">" => (Binary::Compare(Comparison::Gt), 6),
        ">=" => (Binary::Compare(Comparison::Ge), 6),
        "==" => (Binary::Compare(Comparison::Eq), 5),
        "!=" => (Binary::Compare(Comparison::Ne), 5),
        "&" => (Binary::Both, 4),
        "|" => (Binary::Either, 3),
        "[&]" => (Binary::Int(IntOp::And), 2),
        "[|]" => (Binary::Int(IntOp::Or), 1),
        _ => return None,
    })
}

/// The definitions of all the files, as one program.
pub(super) fn parse(_: &Context, files: &[Arc<SourceFile>]) -> Result<Program> {
    let start = files.first().map_or(Span::NONE, |file| file.span(0..0));
    let mut program = Program::new(start, Vec::new(), Vec::new());
    for file in files {
        let mut parser = Parser { file, tokens: tokens(file)?, position: 0, depth: 0 };
        while parser.peek(0).kind != Kind::End {
            if parser.is_at("global") {
                program.globals.push(parser.global()?);
            } else {
                program.functions.push(parser.function()?);
            }
        }
    }
    Ok(program)
}

struct Parser<'a> {
    file: &'a SourceFile,
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: u32,
}

impl<'a> Parser<'a> {
    fn global(&mut self) -> Result<Global> {
        let start = self.expect("global")?;
        let (name, value) = self.initialised()?;
        Ok(Global::new(start.to(self.expect(";")?), name, value))
    }

    fn function(&mut self) -> Result<Function> {
        let start = self.peek(0).span;
        let result = if self.eat("void") { None } else { Some(self.ty()?) };
        let name = self.name()?;
        self.expect("(")?;
        let params = self.list(")", |this| {
            let (start, ty, name) = (this.peek(0).span, this.ty()?, this.name()?);
            Ok(Param::new(this.since(start), name, ty))
        })?;
        Ok(Function::new(self.since(start), name, params, result, self.block()?))
    }

    fn ty(&mut self) -> Result<Type> {
        let mut ty = match self.peek(0).text {
            "int" => Type::INT,
            "bool" => Type::BOOL,
            "string" => Type::STRING,
            _ => return Err(self.expected("a type")),
        };
        self.position += 1;
        self.scope(|this| {
            while this.is_at("[") && this.peek(1).text == "]" {
                this.deepen()?;
                this.position += 2;
                ty = ty.array();
            }
            Ok(ty)
        })
    }

    fn block(&mut self) -> Result<Stmt> {
        let (start, mut stmts) = (self.expect("{")?, Vec::new());
        while !self.eat("}") {
            stmts.push(self.scope(Self::stmt)?);
        }
        Ok(Stmt::block(self.since(start), stmts))
    }

    fn stmt(&mut self) -> Result<Stmt> {
        let start = self.peek(0).span;
        let stmt = match self.peek(0).text {
            "if" => return self.if_(),
            "for" => return self.for_(),
            "while" => {
                self.position += 1;
                let condition = self.parenthesised()?;
                return Ok(Stmt::while_(self.since(start), condition, self.block()?));
            }
            "var" => self.declaration()?,
            "return" => {
                self.position += 1;
                let value = self.unless_at(";", Self::expr)?;
                Stmt::return_(self.since(start), value)
            }
            _ => self.assignment_or_call()?,
        };
        self.expect(";").map(|_| stmt)
    }

    fn if_(&mut self) -> Result<Stmt> {
        let (start, condition) = (self.expect("if")?, self.parenthesised()?);
        let (at, then) = (self.since(start), self.block()?);
        let otherwise = match self.eat("else") {
            true if self.is_at("if") => self.scope(Self::if_)?,
            true => self.block()?,
            false => Stmt::block(at, Vec::new()),
        };
        Ok(Stmt::if_(at, condition, then, otherwise))
    }

    fn for_(&mut self) -> Result<Stmt> {
        let start = self.expect("for")?;
        self.expect("(")?;
        let declarations = self.list(";", Self::declaration)?;
        let condition = self.unless_at(";", Self::expr)?;
        self.expect(";")?;
        let step = self.unless_at(")", |this| this.scope(Self::stmt))?;
        Ok(Stmt::for_(start.to(self.expect(")")?), declarations, condition, step, self.block()?))
    }

    fn declaration(&mut self) -> Result<Stmt> {
        let start = self.expect("var")?;
        let (name, value) = self.initialised()?;
        Ok(Stmt::declare(self.since(start), name, value))
    }

    fn initialised(&mut self) -> Result<(Name, Expr)> {
        let name = self.name()?;
        self.expect("=")?;
        Ok((name, self.expr()?))
    }

    fn assignment_or_call(&mut self) -> Result<Stmt> {
        let target = self.expr()?;
        if let ExprKind::Call { .. } = *target.kind {
            return Ok(Stmt::do_(target.span, target));
        }
        self.expect("=")?;
        let value = self.expr()?;
        let at = self.since(target.span);
        match *target.kind {
            ExprKind::Var { name } => Ok(Stmt::assign(at, name, value)),
            ExprKind::Index { array, index } => Ok(Stmt::store(at, array, index, value)),
            _ => Err(Diagnostic::new(target.span, "only a variable or an element can be assigned")),
        }
    }

    fn expr(&mut self) -> Result<Expr> {
        self.operators(0)
    }

    /// An expression whose operators bind at least this tightly.
    fn operators(&mut self, loosest: u8) -> Result<Expr> {
        self.scope(|this| {
            let (start, mut left) = (this.peek(0).span, this.unary()?);
            while let Some((op, level)) = binary(this.peek(0).text).filter(|it| it.1 >= loosest) {
                this.deepen()?;
                this.position += 1;
                let right = this.operators(level + 1)?;
                left = Expr::binary(this.since(start), op, left, right);
            }
            Ok(left)
        })
    }

    fn unary(&mut self) -> Result<Expr> {
        let Token { text, span: start, .. } = self.peek(0);
        let (op, loosest) = match text {
            "-" => (Unary::Negate, PRODUCT),
            "~" => (Unary::Complement, PRODUCT + 1),
            "!" => (Unary::Not, PRODUCT + 1),
            _ => return self.indexed(),
        };
        self.position += 1;
        let operand = self.operators(loosest)?;
        Ok(Expr::unary(self.since(start), op, operand))
    }

    fn indexed(&mut self) -> Result<Expr> {
        let (start, mut array) = (self.peek(0).span, self.atom()?);
        while self.eat("[") {
            self.deepen()?;
            let index = self.expr()?;
            array = Expr::index(start.to(self.expect("]")?), array, index);
        }
        Ok(array)
    }

    fn atom(&mut self) -> Result<Expr> {
        let token @ Token { span: at, .. } = self.peek(0);
        let literal = match (token.kind, token.text) {
            (Kind::Integer, _) => Expr::int(at, token.integer()?),
            (Kind::String, _) => Expr::string(at, token.bytes(self.file)?.into()),
            (_, "true" | "false") => Expr::bool(at, token.text == "true"),
            (Kind::Name, _) => return self.variable_or_call(),
            (_, "(") => return self.parenthesised(),
            (_, "new") => return self.new_array(),
            (_, "int" | "bool" | "string") => {
                let ty = self.ty()?;
                return Ok(Expr::null(at.to(self.expect("null")?), ty));
            }
            _ => return Err(self.expected("an expression")),
        };
        self.position += 1;
        Ok(literal)
    }

    fn variable_or_call(&mut self) -> Result<Expr> {
        let (start, name) = (self.peek(0).span, self.name()?);
        if !self.eat("(") {
            return Ok(Expr::var(start, name));
        }
        let args = self.list(")", Self::expr)?;
        Ok(Expr::call(self.since(start), name, args))
    }

    fn new_array(&mut self) -> Result<Expr> {
        let (start, ty) = (self.expect("new")?, self.ty()?);
        if let Some(element) = ty.element().filter(|_| self.eat("{")) {
            let items = self.list("}", Self::expr)?;
            return Ok(Expr::array(self.since(start), element, items));
        }
        self.expect("[")?;
        let length = self.expr()?;
        Ok(Expr::new_array(start.to(self.expect("]")?), ty, length))
    }

    fn parenthesised(&mut self) -> Result<Expr> {
        self.expect("(")?;
        let expr = self.expr()?;
        self.expect(")").map(|_| expr)
    }

    fn name(&mut self) -> Result<Name> {
        let Token { kind: Kind::Name, text, .. } = self.peek(0) else {
            return Err(self.expected("a name"));
        };
        self.position += 1;
        Ok(Name::new(text, 0))
    }

    /// Items between commas, up to and including `closing`.
    fn list<T>(&mut self, closing: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::from_iter(self.unless_at(closing, item)?);
        while self.eat(",") {
            items.push(item(self)?);
        }
        self.expect(closing).map(|_| items)
    }

    fn unless_at<T>(&mut self, text: &str, item: fn(&mut Self) -> Result<T>) -> Result<Option<T>> {
        if self.is_at(text) { Ok(None) } else { item(self).map(Some) }
    }

    /// Parses one level down, and forgets the levels that `item` goes down.
    fn scope<T>(&mut self, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.depth;
        self.deepen()?;
        let result = item(self);
        self.depth = outer;
        result
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!("the program is nested more than {MAX_DEPTH} levels deep");
            return Err(Diagnostic::new(self.peek(0).span, message));
        }
        Ok(())
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn is_at(&self, text: &str) -> bool {
        self.peek(0).text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.is_at(text);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<Span> {
        let span = self.peek(0).span;
        if self.eat(text) { Ok(span) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let Token { kind, text, span } = self.peek(0);
        let found = match kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            _ => format!("`{text}`"),
        };
        Diagnostic::new(span, format!("expected {wanted}, found {found}"))
    }

    /// The span from `start` to the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position - 1].span)
    }
}
