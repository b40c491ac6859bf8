//! Writes the program for the GNU assembler, in AT&T syntax. Assembled, it links as the object does.

use std::fmt::{self, Formatter, from_fn};

use iced_x86::{Formatter as _, GasFormatter, Instruction, OpKind, SymbolResolver, SymbolResult};
use pipeline_framework::{OrderedSet, Set, Sources, Span};

use super::assembly::{
    CODE_ALIGNMENT, CODE_START, Data, Datum, Line, Local, Place, Routine, When, is_main,
};
use crate::x86::Function;

pub(super) fn program(
    functions: &[Function],
    routines: &[Routine],
    data: &Data,
    sources: Option<&Sources>,
) -> String {
    let text = from_fn(|f| {
        let mut lines = Locator { sources, files: OrderedSet::default(), last: None };
        writeln!(f, "\t.text\n\t.balign 64\n\t.globl {CODE_START}\n{CODE_START}:")?;
        for (function, routine) in functions.iter().zip(routines) {
            write_function(f, function, routine, &mut lines)?;
        }
        write_section(f, ".rodata", &data.constant)?;
        write_section(f, ".data.rel.ro,\"aw\"", &data.relocated)?;
        write_section(f, ".data", &data.writable)?;
        writeln!(f, "\n\t.section .note.GNU-stack,\"\",@progbits")
    });
    text.to_string()
}

fn write_function(
    f: &mut Formatter<'_>,
    function: &Function,
    routine: &Routine,
    lines: &mut Locator<'_>,
) -> fmt::Result {
    let name = Place::Function(function.name);
    writeln!(f, "\n\t.balign {CODE_ALIGNMENT}")?;
    if is_main(function.name) {
        writeln!(f, "\t.globl {name}")?;
    }
    writeln!(f, "\t.type {name}, @function\n{name}:\n\t.cfi_startproc")?;
    let used = used_labels(routine);
    for line in &routine.lines {
        match *line {
            Line::Label(label) if used.contains(&label) => writeln!(f, "{}:", Place::Code(label)),
            Line::Label(_) => Ok(()),
            Line::Align => writeln!(f, "\t.balign {CODE_ALIGNMENT}"),
            Line::Plain(instruction) => write_instruction(f, &instruction, String::new()),
            Line::Relative(instruction, place, 0) => {
                write_instruction(f, &instruction, place.to_string())
            }
            Line::Relative(instruction, place, offset) => {
                write_instruction(f, &instruction, format!("{place}{offset:+}"))
            }
            Line::Jump(When::Always, to) => writeln!(f, "\tjmp {}", Place::Code(to)),
            Line::Jump(when, to) => {
                writeln!(f, "\tj{} {}", format!("{when:?}").to_lowercase(), Place::Code(to))
            }
            Line::Call(Place::Global(name)) => writeln!(f, "\tcall {name}@PLT"),
            Line::Call(callee) => writeln!(f, "\tcall {callee}"),
            Line::TailCall(callee) => writeln!(f, "\tjmp {callee}"),
            Line::Frame(size) => writeln!(f, "\t.cfi_def_cfa_offset {}", size + 8),
            Line::Source(span) => lines.write(f, span),
        }?;
    }
    writeln!(f, "\t.cfi_endproc\n\t.size {name}, . - {name}")
}

fn used_labels(routine: &Routine) -> Set<Local> {
    let in_code = routine.lines.iter().filter_map(|line| match *line {
        Line::Jump(_, label) | Line::Relative(_, Place::Code(label), _) => Some(label),
        _ => None,
    });
    let in_maps = routine.interface.maps.iter().map(|map| map.return_address);
    let in_tables = routine.interface.tables.iter().flat_map(|(_, targets)| targets).copied();
    in_code.chain(in_maps).chain(in_tables).collect()
}

/// Names the memory that an instruction addresses from `rip`.
struct Named(String);

impl SymbolResolver for Named {
    fn symbol(
        &mut self,
        instruction: &Instruction,
        _: u32,
        operand: Option<u32>,
        address: u64,
        _: u32,
    ) -> Option<SymbolResult<'_>> {
        let is_named = instruction.op_kind(operand?) == OpKind::Memory && !self.0.is_empty();
        is_named.then(|| SymbolResult::with_str(address, &self.0))
    }
}

fn write_instruction(
    f: &mut Formatter<'_>,
    instruction: &Instruction,
    place: String,
) -> fmt::Result {
    let mut formatter = GasFormatter::with_options(Some(Box::new(Named(place))), None);
    let options = formatter.options_mut();
    options.set_number_base(iced_x86::NumberBase::Decimal);
    options.set_signed_immediate_operands(true);
    options.set_rip_relative_addresses(true);
    options.set_space_after_operand_separator(true);
    let mut text = String::new();
    formatter.format(instruction, &mut text);
    writeln!(f, "\t{text}")
}

/// Writes the directives from which the assembler makes line tables.
struct Locator<'a> {
    sources: Option<&'a Sources>,
    files: OrderedSet<String>,
    last: Option<(usize, u32)>,
}

impl Locator<'_> {
    fn write(&mut self, f: &mut Formatter<'_>, span: Span) -> fmt::Result {
        let Some(location) = self.sources.and_then(|sources| sources.locate(span)) else {
            return Ok(());
        };
        let (file, is_new) = self.files.insert_full(location.file.name().to_owned());
        if is_new {
            writeln!(f, "\t.file {} {}", file + 1, quoted(location.file.name().as_bytes()))?;
        }
        if self.last.replace((file, location.line)) != Some((file, location.line)) {
            writeln!(f, "\t.loc {} {}", file + 1, location.line)?;
        }
        Ok(())
    }
}

fn write_section(f: &mut Formatter<'_>, name: &str, data: &[Datum]) -> fmt::Result {
    writeln!(f, "\n\t.section {name}\n\t.balign 16")?;
    data.iter().try_for_each(|datum| match datum {
        Datum::Label(Place::Global(name)) => writeln!(f, "\t.globl {name}\n{name}:"),
        Datum::Label(place) => writeln!(f, "{place}:"),
        Datum::Long(number) => writeln!(f, "\t.long {number}"),
        Datum::Quad(number) => writeln!(f, "\t.quad {}", *number as i64),
        Datum::Bytes(bytes) => writeln!(f, "\t.ascii {}", quoted(bytes)),
        Datum::Zeros(0) => Ok(()),
        Datum::Zeros(count) => writeln!(f, "\t.zero {count}"),
        Datum::Address(place) => writeln!(f, "\t.quad {place}"),
        Datum::CodeOffset(label) => writeln!(f, "\t.long {} - {CODE_START}", Place::Code(*label)),
    })
}

fn quoted(bytes: &[u8]) -> impl fmt::Display {
    from_fn(move |f| {
        f.write_str("\"")?;
        bytes.iter().try_for_each(|&byte| match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => write!(f, "{}", char::from(byte)),
            _ => write!(f, "\\{byte:03o}"),
        })?;
        f.write_str("\"")
    })
}
