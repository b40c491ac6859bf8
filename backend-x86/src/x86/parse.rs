//! Reads programs from text, a line at a time.

use std::str::FromStr;

use pipeline_framework::{
    Diagnostic, Name, Result, SourceFile, Sources, Span, Symbol, Term, Terminal,
};
use pipeline_ir::flow::Id;
use pipeline_ir::machine::{Static, Ty};

use super::function::{Block, Function, Variable};
use super::instruction::{Base, Inst, Label, Memory, Operand, Slot, Width};
use super::opcode::Opcode;
use super::print::{is_word_character, type_letter};
use super::register::Reg;

/// The most variables that a program may skip, by leaving gaps in their numbers.
const GAP_LIMIT: usize = 1 << 24;

pub(super) fn program(file: &SourceFile, start: usize) -> Result<(Vec<Static>, Vec<Function>)> {
    let mut parser = Parser { file, position: start, end: start, declared: Vec::new(), gaps: 0 };
    let (mut statics, mut functions) = (Vec::new(), Vec::new());
    let mut line_start = start;
    for line in file.text()[start..].split_inclusive('\n') {
        (parser.position, parser.end) = (line_start, line_start + line.trim_end().len());
        line_start += line.len();
        if parser.is_done() {
            continue;
        }
        let start = parser.position;
        match (parser.word(), functions.last_mut()) {
            ("static", _) => statics.push(parser.static_object()?),
            ("function", _) => functions.push(parser.header(start)?),
            (word, Some(function)) => parser.line(function, start, word)?,
            (_, None) => return Err(parser.error(start, "expected `static` or `function`")),
        }
        if !parser.is_done() {
            return Err(parser.expected("the end of the line"));
        }
    }
    Ok((statics, functions))
}

/// Reads the `text` of a static, which was found at `span`.
pub(super) fn static_object(text: &str, span: Span) -> Result<Static> {
    let term = Term::parse(&Sources::default().add("", text), 0);
    let object = term.and_then(|term| Static::from_term(&term));
    object.map_err(|error| Diagnostic::new(span, error.message()))
}

struct Parser<'a> {
    file: &'a SourceFile,
    position: usize,
    /// The end of the line.
    end: usize,
    /// Which variables of the function have been met.
    declared: Vec<bool>,
    gaps: usize,
}

impl<'a> Parser<'a> {
    fn static_object(&mut self) -> Result<Static> {
        let start = self.position;
        let text = self.take_while(|_| true);
        static_object(text, self.file.span(start..self.position))
    }

    fn header(&mut self, start: usize) -> Result<Function> {
        self.declared.clear();
        Ok(Function::new(self.name()?, self.origin(start)?))
    }

    /// Reads the rest of a line of `function` that starts with `word`.
    fn line(&mut self, function: &mut Function, start: usize, word: &str) -> Result<()> {
        if word == "slots" {
            while function.slots.is_empty() || self.eat(",") {
                function.slots.push(self.parsed("`int`, `float` or `ptr`")?);
            }
        } else if word == "home" {
            let variable = self.variable(function)?;
            self.expect(",")?;
            let slot = numbered(self.word(), "s");
            function[variable].home = Some(slot.ok_or_else(|| self.expected("a slot"))?);
        } else if self.eat(":") {
            let label = function.new_block(self.block()?);
            if numbered(word, "b") != Some(label) {
                return Err(self.error(start, format!("expected `{label}`: blocks count from 0")));
            }
        } else {
            let inst = self.inst(function, start, word)?;
            let block = function.blocks.last_mut();
            block.ok_or_else(|| self.error(start, "expected `b0:`"))?.insts.push(inst);
        }
        Ok(())
    }

    fn block(&mut self) -> Result<Block> {
        let weight = if self.eat("weight") { self.parsed("a weight")? } else { 1.0 };
        Ok(Block { weight, aligned: self.eat("aligned"), insts: Vec::new() })
    }

    fn inst(&mut self, function: &mut Function, start: usize, word: &str) -> Result<Inst> {
        let opcode = Opcode::named(word).ok_or_else(|| self.error(start, "expected an opcode"))?;
        let mut operands = Vec::new();
        if !self.is_done() && !self.rest().starts_with('@') {
            while operands.is_empty() || self.eat(",") {
                operands.push(self.operand(function)?);
            }
        }
        Ok(Inst::new(self.origin(start)?, opcode, &operands))
    }

    fn operand(&mut self, function: &mut Function) -> Result<Operand> {
        match self.peek() {
            Some('%') => return self.variable(function).map(Operand::Reg),
            Some('$') => return self.name().map(Operand::Name),
            Some('[') => return self.memory(function, Width::Qword),
            Some('-' | '0'..='9') => return self.parsed("a 64-bit integer").map(Operand::Int),
            _ => {}
        }
        let start = self.position;
        match self.word() {
            "byte" => self.memory(function, Width::Byte),
            "dword" => self.memory(function, Width::Dword),
            word => (Reg::named(word).map(Operand::Reg))
                .or_else(|| numbered::<Label>(word, "b").map(Operand::Label))
                .or_else(|| numbered::<Slot>(word, "s").map(Operand::Slot))
                .ok_or_else(|| self.error(start, "expected an operand")),
        }
    }

    fn memory(&mut self, function: &mut Function, width: Width) -> Result<Operand> {
        self.expect("[")?;
        let mut memory = Memory { width, ..Memory::new(self.base(function)?, 0) };
        let mut is_added = self.eat("+");
        if is_added && !matches!(self.peek(), Some('0'..='9')) {
            let index = self.reg(function)?;
            self.expect("*")?;
            memory = memory.indexed(index, self.parsed("a scale")?);
            is_added = self.eat("+");
        }
        if is_added || self.eat("-") {
            let distance = i64::from(self.parsed::<u32>("an offset")?);
            let offset = i32::try_from(if is_added { distance } else { -distance });
            memory.offset = offset.map_err(|_| self.expected("an offset that fits 32 bits"))?;
        }
        self.expect("]")?;
        Ok(memory.into())
    }

    fn base(&mut self, function: &mut Function) -> Result<Base> {
        Ok(match self.peek() {
            Some('$') => Base::Static(self.name()?),
            _ if self.eat("0") => Base::Zero,
            _ if self.eat("settled") => Base::Settled(self.name()?),
            _ if self.eat("overflow") => Base::Overflow,
            _ if self.eat("double") => {
                self.peek();
                let text = self.take_while(|next| next != ']' && next != ' ');
                Base::Double(text.parse().map_err(|_| self.expected("a double"))?)
            }
            _ => Base::Reg(self.reg(function)?),
        })
    }

    fn reg(&mut self, function: &mut Function) -> Result<Reg> {
        if self.peek() == Some('%') { self.variable(function) } else { self.machine_register() }
    }

    fn machine_register(&mut self) -> Result<Reg> {
        let start = self.position;
        Reg::named(self.word()).ok_or_else(|| self.error(start, "expected a register"))
    }

    fn variable(&mut self, function: &mut Function) -> Result<Reg> {
        self.expect("%")?;
        let (start, word) = (self.position, self.word());
        let (name, last) = word.rsplit_once('.').unwrap_or(("", word));
        let typed = Ty::ALL.iter().find_map(|&ty| Some((ty, numbered(last, type_letter(ty))?)));
        let Some((ty, position)): Option<(Ty, usize)> = typed else {
            return Err(self.error(start, "expected a variable, such as `%i1` or `%list.p2`"));
        };
        let mut variable = Variable::new(ty, (!name.is_empty()).then(|| Symbol::new(name)));
        if self.eat(":") {
            variable.register = Some(self.machine_register()?);
        }
        if position >= self.declared.len() {
            self.gaps += position - self.declared.len();
            if self.gaps > GAP_LIMIT {
                return Err(self.error(start, "this variable's number is too large"));
            }
            self.declared.resize(position + 1, false);
            function.variables.resize(position + 1, Variable::new(Ty::Int, None));
        }
        let known = &mut function.variables[position];
        if !std::mem::replace(&mut self.declared[position], true) {
            *known = variable;
        } else if (Variable { home: None, ..*known }) != variable {
            return Err(self.error(start, format!("variable {position} was spelled differently")));
        }
        Ok(Reg::variable(position))
    }

    fn name(&mut self) -> Result<Name> {
        self.expect("$")?;
        if !self.rest().starts_with('"') {
            return Ok(Name::parse(self.word()));
        }
        let mut strings = serde_json::Deserializer::from_str(self.rest()).into_iter::<String>();
        let text = strings.next().and_then(Result::ok).ok_or_else(|| self.expected("a string"))?;
        self.position += strings.byte_offset();
        Ok(Name::parse(&text))
    }

    /// The span that is written next, or else that of the text from `start`.
    fn origin(&mut self, start: usize) -> Result<Span> {
        let own = self.file.span(start..self.position);
        if !self.eat("@") {
            return Ok(own);
        }
        match self.word().split_once("..").map(|(start, end)| (start.parse(), end.parse())) {
            Some((Ok(start), Ok(end))) if start <= end => Ok(Span::new(start, end)),
            _ => Err(self.expected("a span, written `@START..END`")),
        }
    }

    fn parsed<T: FromStr>(&mut self, wanted: &str) -> Result<T> {
        self.peek();
        let start = self.position;
        let text = self.take_while(|next| is_word_character(next) || next == '-');
        text.parse().map_err(|_| self.error(start, format!("expected {wanted}")))
    }

    fn word(&mut self) -> &'a str {
        self.peek();
        self.take_while(is_word_character)
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek().is_some() && self.rest().starts_with(text);
        self.position += if is_next { text.len() } else { 0 };
        is_next
    }

    fn is_done(&mut self) -> bool {
        matches!(self.peek(), None | Some(';'))
    }

    /// Skips blanks, and gives the character after them.
    fn peek(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.rest().chars().next()
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|next| !belongs(next)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn rest(&self) -> &'a str {
        &self.file.text()[self.position..self.end]
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        self.error(self.position, format!("expected {wanted}"))
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.file.span(start..self.position), message)
    }
}

/// The id that `word` spells as `prefix` and a number.
fn numbered<T: Id>(word: &str, prefix: &str) -> Option<T> {
    Some(T::from_index(word.strip_prefix(prefix)?.parse::<u32>().ok()? as usize))
}
