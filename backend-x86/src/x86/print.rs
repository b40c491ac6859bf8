//! Writes programs as text.

use std::fmt::{self, Display, Formatter, from_fn};

use pipeline_framework::{Name, PrintOptions, Span, Terminal};
use pipeline_ir::flow::Id;
use pipeline_ir::machine::{Static, Ty};

use super::function::Function;
use super::instruction::{Base, Inst, Label, Memory, Operand, Slot, Width};
use super::register::Reg;

pub(super) fn program(
    statics: &[Static],
    functions: &[Function],
    options: &PrintOptions<'_>,
) -> String {
    let text = from_fn(|f| {
        for object in statics.iter().filter(|_| options.function.is_none()) {
            writeln!(f, "static {}", object.to_term())?;
        }
        let mut shown = functions.iter().filter(|it| options.shows(it.name, it.span));
        shown.try_for_each(|function| write_function(f, function, options.spans))
    });
    text.to_string()
}

fn write_function(f: &mut Formatter<'_>, function: &Function, spans: bool) -> fmt::Result {
    let origin = |span: Span| {
        from_fn(move |f| if spans { write!(f, " @{}..{}", span.start, span.end) } else { Ok(()) })
    };
    writeln!(f, "\nfunction {}{}", name(function.name), origin(function.span))?;
    if !function.slots.is_empty() {
        let types: Vec<&str> = function.slots.iter().map(|ty| ty.name()).collect();
        writeln!(f, "slots {}", types.join(", "))?;
    }
    for (position, variable) in function.variables.iter().enumerate() {
        if let Some(slot) = variable.home {
            writeln!(f, "home {}, {slot}", function.show_reg(Reg::variable(position)))?;
        }
    }
    for label in function.labels() {
        let block = &function[label];
        write!(f, "{label}:")?;
        if block.weight != 1.0 {
            write!(f, " weight {}", block.weight)?;
        }
        writeln!(f, "{}", if block.aligned { " aligned" } else { "" })?;
        for inst in &block.insts {
            writeln!(f, "    {}{}", function.show(inst), origin(inst.span))?;
        }
    }
    Ok(())
}

impl Function {
    /// One of its instructions, as text.
    pub fn show<'a>(&'a self, inst: &'a Inst) -> impl Display + 'a {
        from_fn(move |f| {
            write!(f, "{}", inst.opcode)?;
            for (position, operand) in inst.operands.iter().enumerate() {
                f.write_str(if position == 0 { " " } else { ", " })?;
                self.show_operand(operand).fmt(f)?;
            }
            Ok(())
        })
    }

    /// An operand of one of its instructions, as text.
    pub fn show_operand<'a>(&'a self, operand: &'a Operand) -> impl Display + 'a {
        from_fn(move |f| match operand {
            Operand::Reg(reg) => self.show_reg(*reg).fmt(f),
            Operand::Int(number) => number.fmt(f),
            Operand::Memory(memory) => self.write_memory(f, memory),
            Operand::Slot(slot) => slot.fmt(f),
            Operand::Label(label) => label.fmt(f),
            Operand::Name(callee) => name(*callee).fmt(f),
        })
    }

    /// A register as text. A variable shows its source name, type, number and register: `%n.i3:rax`.
    pub fn show_reg(&self, reg: Reg) -> impl Display {
        from_fn(move |f| {
            if let Some(name) = reg.name() {
                return f.write_str(name);
            }
            let variable = self[reg];
            f.write_str("%")?;
            let source_name = variable.name.map(|name| name.as_str()).filter(|it| is_plain(it));
            source_name.map_or(Ok(()), |name| write!(f, "{name}."))?;
            write!(f, "{}{}", type_letter(variable.ty), reg.index() - Reg::MACHINE_COUNT)?;
            variable.register.and_then(Reg::name).map_or(Ok(()), |name| write!(f, ":{name}"))
        })
    }

    fn write_memory(&self, f: &mut Formatter<'_>, memory: &Memory) -> fmt::Result {
        f.write_str(match memory.width {
            Width::Byte => "byte [",
            Width::Dword => "dword [",
            Width::Qword => "[",
        })?;
        match memory.base {
            Base::Zero => f.write_str("0"),
            Base::Reg(reg) => self.show_reg(reg).fmt(f),
            Base::Static(object) => name(object).fmt(f),
            Base::Settled(object) => write!(f, "settled {}", name(object)),
            Base::Double(value) => write!(f, "double {value}"),
            Base::Overflow => f.write_str("overflow"),
        }?;
        if let Some(index) = memory.index {
            write!(f, " + {}*{}", self.show_reg(index), memory.scale)?;
        }
        match memory.offset {
            0 => f.write_str("]"),
            1.. => write!(f, " + {}]", memory.offset),
            _ => write!(f, " - {}]", memory.offset.unsigned_abs()),
        }
    }
}

pub(super) fn type_letter(ty: Ty) -> &'static str {
    &ty.name()[..1]
}

pub(super) fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '.' | '\'')
}

fn is_plain(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_word_character)
}

/// `$name`, quoted as in JSON where it has to be.
fn name(name: Name) -> String {
    let text = name.to_string();
    if is_plain(&text) { format!("${text}") } else { format!("${}", serde_json::Value::from(text)) }
}

impl Display for Label {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "b{}", self.index())
    }
}

impl Display for Slot {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "s{}", self.index())
    }
}
