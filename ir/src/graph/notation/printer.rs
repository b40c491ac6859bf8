//! Writes the text form, one instruction a line.

use pipeline_framework::{Name, PrintOptions, Set, Span, Term};

use super::labels::Labels;
use super::lexer::{COMPARISONS, is_name_byte};
use crate::graph::block::{Block, Phi, Terminator};
use crate::graph::function::Function;
use crate::graph::instruction::{Address, Inst, Op, Operand, Test, Value};
use crate::machine::{Alias, Literal, Static, StaticObject};

pub(in crate::graph) fn print(
    statics: &[Static],
    functions: &[Function],
    options: &PrintOptions<'_>,
) -> String {
    let shown: Vec<_> = functions.iter().filter(|it| options.shows(it.name, it.span)).collect();
    let mut mentioned = Set::default();
    for function in &shown {
        function.for_each_operand(|operand| mentioned.extend(operand.as_static()));
    }
    let is_whole = shown.len() == functions.len();
    let statics = statics.iter().filter(|it| is_whole || mentioned.contains(&it.name));
    let mut parts = vec![statics.map(static_object).collect::<String>()];
    parts.retain(|part| !part.is_empty());
    parts.extend(shown.into_iter().map(|it| Printer::new(it, options.spans).function()));
    parts.join("\n")
}

fn static_object(Static { name, mutable, object }: &Static) -> String {
    let literals = commas(object.literals(), |&it| literal(it));
    let object = match object {
        StaticObject::Record { tag, .. } => format!("record {tag} ({literals})"),
        StaticObject::Array { length, .. } => format!("array {length} ({literals})"),
        StaticObject::Bytes { length, bytes } => {
            format!("bytes {length} {}", Term::bytes(bytes.clone()))
        }
    };
    format!("{} {} = {object}\n", if *mutable { "mutable" } else { "constant" }, global(*name))
}

/// Writes the parts of one function.
pub(in crate::graph) struct Printer<'a> {
    function: &'a Function,
    labels: Labels,
    spans: bool,
}

impl<'a> Printer<'a> {
    pub(in crate::graph) fn new(function: &'a Function, spans: bool) -> Self {
        Printer { function, labels: Labels::new(function), spans }
    }

    pub(in crate::graph) fn function(&self) -> String {
        let Function { name, span, params, results, .. } = self.function;
        let mut text = format!("function {}({})", global(*name), self.binders(params));
        if !results.is_empty() {
            text += &format!(" -> {}", commas(results, ToString::to_string));
        }
        text = self.with_span(text, *span) + " {\n";
        for &value in &self.labels.unassigned {
            text += &format!("    local {}\n", self.binders(&[value]));
        }
        for block in self.function.block_ids() {
            let hint = if self.function[block].is_cold { " cold" } else { "" };
            text += &format!("{}:{hint}\n", self.label(block));
            self.lines(block).for_each(|line| text.extend(["    ", &line, "\n"]));
        }
        text + "}\n"
    }

    /// The phis, instructions and terminator of `block`.
    pub(in crate::graph) fn lines(&self, block: Block) -> impl Iterator<Item = String> {
        let data = &self.function[block];
        let phis = data.phis.iter().map(|phi| self.phi(phi));
        let insts = data.insts.iter().map(|inst| self.with_span(self.inst(inst), inst.span));
        phis.chain(insts).chain([self.with_span(self.terminator(&data.terminator), data.span)])
    }

    fn with_span(&self, text: String, span: Span) -> String {
        if self.spans { format!("{text} @{}..{}", span.start, span.end) } else { text }
    }

    fn phi(&self, Phi { result, incoming }: &Phi) -> String {
        let edges =
            commas(incoming, |&(from, it)| format!("{}: {}", self.label(from), self.operand(it)));
        format!("{} = phi [{edges}]", self.binders(&[*result]))
    }

    fn inst(&self, Inst { results, op, .. }: &Inst) -> String {
        let op = self.op(op);
        if results.is_empty() { op } else { format!("{} = {op}", self.binders(results)) }
    }

    fn op(&self, op: &Op) -> String {
        let operand = |operand| self.operand(operand);
        match *op {
            Op::Copy(source) => format!("copy {}", operand(source)),
            Op::Int(op, left, right) => format!("{op} {}", self.operands(&[left, right])),
            Op::Float(op, left, right) => format!("f{op} {}", self.operands(&[left, right])),
            Op::Unary(op, source) => format!("{op} {}", operand(source)),
            Op::Compare(test) => format!("compare {}", self.test(test)),
            Op::Select(test, then, otherwise) => {
                format!(
                    "select {} then {} else {}",
                    self.test(test),
                    operand(then),
                    operand(otherwise)
                )
            }
            Op::Load(cell, alias, address) => format!("load {cell} {}", self.place(address, alias)),
            Op::Store { cell, alias, address, value, barrier } => {
                let barrier = if barrier { " barrier" } else { "" };
                format!("store {cell} {}, {}{barrier}", operand(value), self.place(address, alias))
            }
            Op::Record(tag, ref fields) => format!("record {tag} ({})", self.operands(fields)),
            Op::Array { cell, count, length } => {
                format!("array {cell} {} length {}", operand(count), operand(length))
            }
            Op::Call(callee, ref args) => format!("call {}", self.call(callee, args)),
            Op::Foreign(symbol, effect, ref args) => {
                format!("foreign {effect} {}({})", word(symbol.as_str()), self.operands(args))
            }
            Op::Collect => "collect".to_owned(),
            Op::Landing => "landing".to_owned(),
        }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let label = |block| self.label(block);
        match *terminator {
            Terminator::Jump(target) => format!("jump {}", label(target)),
            Terminator::Branch(test, then, otherwise) => {
                format!("if {} then {} else {}", self.test(test), label(then), label(otherwise))
            }
            Terminator::Switch { subject, ref cases, default } => {
                let cases = commas(cases, |&(value, target)| format!("{value}: {}", label(target)));
                format!("switch {} [{cases}] else {}", self.operand(subject), label(default))
            }
            Terminator::Invoke { callee, ref args, next, handler } => {
                format!(
                    "invoke {} then {} catch {}",
                    self.call(callee, args),
                    label(next),
                    label(handler)
                )
            }
            Terminator::Return(ref values) if values.is_empty() => "return".to_owned(),
            Terminator::Return(ref values) => format!("return {}", self.operands(values)),
            Terminator::TailCall(callee, ref args) => {
                format!("tail_call {}", self.call(callee, args))
            }
            Terminator::Raise(exception) => format!("raise {}", self.operand(exception)),
            Terminator::Unreachable => "unreachable".to_owned(),
        }
    }

    fn call(&self, callee: Name, args: &[Operand]) -> String {
        format!("{}({})", global(callee), self.operands(args))
    }

    fn test(&self, Test { comparison, left, right }: Test) -> String {
        let sign = COMPARISONS.iter().find(|it| it.0 == comparison).map_or("", |it| it.1);
        format!("{} {sign} {}", self.operand(left), self.operand(right))
    }

    fn place(&self, Address { base, offset, index }: Address, alias: Alias) -> String {
        let mut text = format!("[{}", self.operand(base));
        text.extend(index.map(|(index, scale)| format!(" + {}*{scale}", self.operand(index))));
        text.extend((offset != 0).then(|| format!(" + {offset}")));
        match alias {
            Alias::Immutable => format!("{text}]"),
            Alias::Length => format!("{text}] length"),
            Alias::Class(class) => format!("{text}] class {}", word(&class.to_string())),
            Alias::Once(class) => format!("{text}] once {}", word(&class.to_string())),
        }
    }

    fn binders(&self, values: &[Value]) -> String {
        commas(values, |&it| format!("{}: {}", self.operand(it.into()), self.function.ty(it)))
    }

    fn operands(&self, operands: &[Operand]) -> String {
        commas(operands, |&operand| self.operand(operand))
    }

    pub(in crate::graph) fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Value(value) => format!("%{}", name(&self.labels.values[value])),
            Operand::Literal(value) => literal(value),
        }
    }

    pub(in crate::graph) fn label(&self, block: Block) -> String {
        word(&self.labels.blocks[block])
    }
}

fn literal(literal: Literal) -> String {
    if let Literal::Static(name) = literal { global(name) } else { literal.to_string() }
}

fn global(global: Name) -> String {
    format!("${}", name(&global.to_string()))
}

/// A name that follows a sigil.
fn name(text: &str) -> String {
    if !text.is_empty() && text.bytes().all(is_name_byte) { text.to_owned() } else { quoted(text) }
}

/// A name that stands alone, and so must not look like a number.
fn word(text: &str) -> String {
    let starts_well = text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    if starts_well { name(text) } else { quoted(text) }
}

fn quoted(text: &str) -> String {
    Term::bytes(text.as_bytes()).to_string()
}

fn commas<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}
