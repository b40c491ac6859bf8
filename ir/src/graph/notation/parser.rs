//! Reads the text form.

use pipeline_framework::{Name, Result, SourceFile, Span, Symbol};

use super::lexer::{COMPARISONS, Kind, Tokens};
use super::resolver::Resolver;
use crate::graph::block::{Block, Phi, Terminator};
use crate::graph::function::{Function, Program};
use crate::graph::instruction::{Address, Inst, Op, Operand, Test, Value};
use crate::machine::{Alias, Literal, Static, StaticObject};

pub(in crate::graph) fn parse(file: &SourceFile, start: usize) -> Result<Program<()>> {
    let resolver = Resolver::new(Name::new("", 0), Span::NONE);
    let mut parser = Parser { tokens: Tokens::new(file, start)?, resolver };
    let mut program = Program::default();
    while parser.tokens.kind() != Kind::End {
        match parser.tokens.text() {
            "function" => program.functions.push(parser.function()?),
            "constant" | "mutable" => program.statics.push(parser.static_object()?),
            _ => return Err(parser.tokens.expected("`function`, `constant` or `mutable`")),
        }
    }
    Ok(program)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    resolver: Resolver,
}

/// A method that reads a `T`.
type Rule<'a, T> = fn(&mut Parser<'a>) -> Result<T>;

impl<'a> Parser<'a> {
    fn static_object(&mut self) -> Result<Static> {
        let mutable = self.tokens.text() == "mutable";
        self.tokens.advance();
        let name = self.global()?;
        self.tokens.expect("=")?;
        let object = if self.tokens.eat("record") {
            let tag = self.tokens.read("a tag")?;
            StaticObject::Record { tag, fields: self.enclosed("(", Self::literal, ")")? }
        } else if self.tokens.eat("array") {
            let length = self.tokens.read("a length")?;
            StaticObject::Array { length, items: self.enclosed("(", Self::literal, ")")? }
        } else if self.tokens.eat("bytes") {
            StaticObject::Bytes {
                length: self.tokens.read("a length")?,
                bytes: self.tokens.bytes()?,
            }
        } else {
            return Err(self.tokens.expected("`record`, `array` or `bytes`"));
        };
        Ok(Static { name, mutable, object })
    }

    fn function(&mut self) -> Result<Function> {
        let start = self.tokens.span();
        self.resolver.function.name = self.after("function", Self::global)?;
        self.resolver.function.params = self.enclosed("(", Self::binder, ")")?;
        if self.tokens.eat("->") {
            self.resolver.function.results = self.separated(|it| it.tokens.read("a type"))?;
        }
        self.resolver.function.span = self.tokens.origin(start)?;
        self.tokens.expect("{")?;
        while !self.tokens.is_at_label() && self.tokens.eat("local") {
            self.binder()?;
        }
        while !self.tokens.eat("}") {
            self.block()?;
        }
        let next = Resolver::new(self.resolver.function.name, Span::NONE);
        std::mem::replace(&mut self.resolver, next).finish()
    }

    fn block(&mut self) -> Result<()> {
        if !self.tokens.is_at_label() {
            return Err(self.tokens.expected("a label or `}`"));
        }
        let at = self.tokens.span();
        let label = self.word()?;
        let block = self.resolver.define_block(at, &label)?;
        self.tokens.expect(":")?;
        self.resolver.function[block].is_cold = self.tokens.eat("cold");
        loop {
            let start = self.tokens.span();
            if self.tokens.is_at_label() || self.tokens.text() == "}" {
                return Err(self.tokens.expected("a terminator, such as `jump` or `return`"));
            }
            if let Some(terminator) = self.terminator()? {
                self.resolver.function[block].terminator = terminator;
                self.resolver.function[block].span = self.tokens.origin(start)?;
                return Ok(());
            }
            let mut results = Vec::new();
            if self.tokens.kind() == Kind::Value {
                results = self.separated(Self::binder)?;
                self.tokens.expect("=")?;
            }
            if let [result] = results[..]
                && self.resolver.function[block].insts.is_empty()
                && self.tokens.eat("phi")
            {
                let edge: Rule<_> = |it| Ok((it.label()?, it.after(":", Self::operand)?));
                let incoming = self.enclosed("[", edge, "]")?;
                self.resolver.function[block].phis.push(Phi { result, incoming });
            } else {
                let op = self.op()?;
                let inst = Inst::new(self.tokens.origin(start)?, results, op);
                self.resolver.function[block].insts.push(inst);
            }
        }
    }

    fn op(&mut self) -> Result<Op> {
        let word = self.tokens.text();
        let rule: Rule<Op> = match word {
            "copy" => |it| it.operand().map(Op::Copy),
            "compare" => |it| it.test().map(Op::Compare),
            "select" => |it| {
                let (test, then) = (it.test()?, it.after("then", Self::operand)?);
                Ok(Op::Select(test, then, it.after("else", Self::operand)?))
            },
            "load" => |it| {
                let (cell, address) = (it.tokens.read("a cell")?, it.address()?);
                Ok(Op::Load(cell, it.alias()?, address))
            },
            "store" => |it| {
                let (cell, value) = (it.tokens.read("a cell")?, it.operand()?);
                let (address, alias) = (it.after(",", Self::address)?, it.alias()?);
                Ok(Op::Store { cell, alias, address, value, barrier: it.tokens.eat("barrier") })
            },
            "record" => |it| Ok(Op::Record(it.tokens.read("a tag")?, it.args()?)),
            "array" => |it| {
                let (cell, count) = (it.tokens.read("a cell")?, it.operand()?);
                Ok(Op::Array { cell, count, length: it.after("length", Self::operand)? })
            },
            "call" => |it| Ok(Op::Call(it.global()?, it.args()?)),
            "foreign" => |it| {
                let effect = it.tokens.read("`pure`, `reads` or `writes`")?;
                Ok(Op::Foreign(Symbol::new(&it.word()?), effect, it.args()?))
            },
            "collect" => |_| Ok(Op::Collect),
            "landing" => |_| Ok(Op::Landing),
            _ => return self.arithmetic(),
        };
        self.after(word, rule)
    }

    fn arithmetic(&mut self) -> Result<Op> {
        let word = self.tokens.text();
        if let Ok(op) = word.parse() {
            Ok(Op::Int(op, self.after(word, Self::operand)?, self.after(",", Self::operand)?))
        } else if let Some(Ok(op)) = word.strip_prefix('f').map(str::parse) {
            Ok(Op::Float(op, self.after(word, Self::operand)?, self.after(",", Self::operand)?))
        } else if let Ok(op) = word.parse() {
            Ok(Op::Unary(op, self.after(word, Self::operand)?))
        } else if word == "phi" {
            let error = self.tokens.expected("an operation");
            Err(error.note("a phi has one result, and comes before the block's instructions"))
        } else {
            Err(self.tokens.expected("an operation"))
        }
    }

    fn terminator(&mut self) -> Result<Option<Terminator>> {
        let rule: Rule<Terminator> = match self.tokens.text() {
            "jump" => |it| it.label().map(Terminator::Jump),
            "if" => |it| {
                let (test, then) = (it.test()?, it.after("then", Self::label)?);
                Ok(Terminator::Branch(test, then, it.after("else", Self::label)?))
            },
            "switch" => |it| {
                let case: Rule<_> =
                    |it| Ok((it.tokens.read("an integer")?, it.after(":", Self::label)?));
                let (subject, cases) = (it.operand()?, it.enclosed("[", case, "]")?);
                Ok(Terminator::Switch { subject, cases, default: it.after("else", Self::label)? })
            },
            "invoke" => |it| {
                let (callee, args, next) =
                    (it.global()?, it.args()?, it.after("then", Self::label)?);
                Ok(Terminator::Invoke {
                    callee,
                    args,
                    next,
                    handler: it.after("catch", Self::label)?,
                })
            },
            "return" => |it| match it.tokens.kind() {
                Kind::Value | Kind::Global | Kind::Number => {
                    it.separated(Self::operand).map(Terminator::Return)
                }
                _ => Ok(Terminator::Return(Vec::new())),
            },
            "tail_call" => |it| Ok(Terminator::TailCall(it.global()?, it.args()?)),
            "raise" => |it| it.operand().map(Terminator::Raise),
            "unreachable" => |_| Ok(Terminator::Unreachable),
            _ => return Ok(None),
        };
        self.tokens.advance();
        rule(self).map(Some)
    }

    fn test(&mut self) -> Result<Test> {
        let left = self.operand()?;
        let found = COMPARISONS.iter().find(|(_, sign)| self.tokens.eat(sign));
        let &(comparison, _) = found.ok_or_else(|| self.tokens.expected("a comparison"))?;
        Ok(Test { comparison, left, right: self.operand()? })
    }

    fn address(&mut self) -> Result<Address> {
        let mut address = Address::field(self.after("[", Self::operand)?, 0);
        while self.tokens.eat("+") {
            let misplaced = self.tokens.expected("`INDEX*SCALE`, then a 32-bit offset");
            let addend = self.operand()?;
            if address.index.is_none() && self.tokens.eat("*") {
                address.index = Some((addend, self.tokens.read("a scale")?));
            } else {
                address.offset =
                    addend.as_int().and_then(|it| it.try_into().ok()).ok_or(misplaced)?;
                break;
            }
        }
        self.tokens.expect("]")?;
        Ok(address)
    }

    fn alias(&mut self) -> Result<Alias> {
        Ok(if self.tokens.eat("class") {
            Alias::Class(Name::parse(&self.word()?))
        } else if self.tokens.eat("once") {
            Alias::Once(Name::parse(&self.word()?))
        } else if self.tokens.eat("length") {
            Alias::Length
        } else {
            Alias::Immutable
        })
    }

    fn binder(&mut self) -> Result<Value> {
        let (at, name) = (self.tokens.span(), self.tokens.name(Kind::Value, "`%NAME: TYPE`")?);
        let ty = self.after(":", |it| it.tokens.read("a type"))?;
        self.resolver.define_value(at, &name, ty)
    }

    fn args(&mut self) -> Result<Vec<Operand>> {
        self.enclosed("(", Self::operand, ")")
    }

    fn operand(&mut self) -> Result<Operand> {
        let at = self.tokens.span();
        match self.tokens.kind() {
            Kind::Value => self
                .tokens
                .name(Kind::Value, "a name")
                .map(|it| self.resolver.value(at, &it).into()),
            Kind::Global | Kind::Number => self.literal().map(Operand::Literal),
            _ => Err(self.tokens.expected("an operand")),
        }
    }

    fn literal(&mut self) -> Result<Literal> {
        match self.tokens.kind() {
            Kind::Global => self.global().map(Literal::Static),
            Kind::Number => self.tokens.read("a 64-bit number"),
            _ => Err(self.tokens.expected("a literal")),
        }
    }

    fn global(&mut self) -> Result<Name> {
        Ok(Name::parse(&self.tokens.name(Kind::Global, "`$NAME`")?))
    }

    fn label(&mut self) -> Result<Block> {
        let (at, name) = (self.tokens.span(), self.tokens.name(Kind::Word, "a label")?);
        Ok(self.resolver.block(at, &name))
    }

    fn word(&mut self) -> Result<String> {
        self.tokens.name(Kind::Word, "a name")
    }

    fn after<T>(&mut self, token: &str, rule: Rule<'a, T>) -> Result<T> {
        self.tokens.expect(token)?;
        rule(self)
    }

    fn separated<T>(&mut self, item: Rule<'a, T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn enclosed<T>(&mut self, open: &str, item: Rule<'a, T>, close: &str) -> Result<Vec<T>> {
        self.tokens.expect(open)?;
        let items = if self.tokens.text() == close { Vec::new() } else { self.separated(item)? };
        self.tokens.expect(close)?;
        Ok(items)
    }
}
