//! The tables for debuggers and profilers: how to unwind each frame, and which function and line
//! each address stands for.

use gimli::write::{
    Address, AttributeValue, CallFrameInstruction, CommonInformationEntry, DwarfUnit, EhFrame,
    EndianVec, FileId, FrameDescriptionEntry, FrameTable, LineProgram, LineString, RelocateWriter,
    Relocation, Sections,
};
use gimli::{Encoding, Format, LineEncoding, LittleEndian, SectionId, X86_64};
use pipeline_framework::{Location, Sources};

use super::encode::Encoded;
use crate::x86::Function;

const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// A function, and where its code is in the text section.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub function: &'a Function,
    pub code: &'a Encoded,
    pub start: u64,
}

/// A section's contents. Its only symbol is the start of the text section.
#[derive(Clone)]
pub(super) struct Section {
    pub bytes: EndianVec<LittleEndian>,
    pub relocations: Vec<Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// `.eh_frame`, and the debugging sections too if there are `sources`.
pub(super) fn sections(
    functions: &[Placed<'_>],
    sources: Option<&Sources>,
) -> Vec<(SectionId, Section)> {
    let mut sections =
        Sections::new(Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() });
    unwinding(functions, &mut sections.eh_frame);
    if let Some(sources) = sources {
        unit(functions, sources).write(&mut sections).expect("DWARF can hold the unit");
    }
    let mut written = Vec::new();
    let Ok(()) = sections.for_each(|name, section| {
        written.extend((!section.bytes.slice().is_empty()).then(|| (name, section.clone())));
        Ok::<(), std::convert::Infallible>(())
    });
    written
}

fn address(offset: u64) -> Address {
    Address::Symbol { symbol: 0, addend: offset as i64 }
}

fn unwinding(functions: &[Placed<'_>], section: &mut EhFrame<Section>) {
    let mut common =
        CommonInformationEntry::new(Encoding { version: 1, ..ENCODING }, 1, -8, X86_64::RA);
    common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    common.add_instruction(CallFrameInstruction::Cfa(X86_64::RSP, 8));
    common.add_instruction(CallFrameInstruction::Offset(X86_64::RA, -8));
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    for Placed { code, start, .. } in functions {
        let mut entry = FrameDescriptionEntry::new(address(*start), code.bytes.len() as u32);
        for &(offset, size) in &code.frames {
            entry.add_instruction(offset, CallFrameInstruction::CfaOffset(size as i32 + 8));
        }
        table.add_fde(common, entry);
    }
    table.write_eh_frame(section).expect("DWARF can hold the frames");
}

/// A name as DWARF can hold it: not empty, and with no zero byte.
fn text(name: &str) -> Vec<u8> {
    if name.is_empty() { b"?".to_vec() } else { name.replace('\0', "?").into_bytes() }
}

fn file_of(lines: &mut LineProgram, location: &Location) -> FileId {
    lines.add_file(LineString::String(text(location.file.name())), lines.default_directory(), None)
}

fn unit(functions: &[Placed<'_>], sources: &Sources) -> DwarfUnit {
    let folder = text(&std::env::current_dir().unwrap_or_default().to_string_lossy());
    let spans = functions.iter().flat_map(|placed| &placed.code.spans);
    let first =
        spans.filter_map(|&(_, span)| sources.locate(span)).find(|it| !it.file.is_library());
    let name = text(first.as_ref().map_or("", |location| location.file.name()));
    let [folder_line, name_line] = [&folder, &name].map(|it| LineString::String(it.clone()));
    let mut dwarf = DwarfUnit::new(ENCODING);
    dwarf.unit.line_program =
        LineProgram::new(ENCODING, LineEncoding::default(), folder_line, None, name_line, None);

    let root = dwarf.unit.root();
    let end = functions.last().map_or(0, |last| last.start + last.code.bytes.len() as u64);
    let entry = dwarf.unit.get_mut(root);
    entry.set(gimli::DW_AT_producer, AttributeValue::String(b"pipeline".to_vec()));
    entry.set(gimli::DW_AT_name, AttributeValue::String(name));
    entry.set(gimli::DW_AT_comp_dir, AttributeValue::String(folder));
    entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(address(0)));
    entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(end));
    for placed in functions {
        rows(&mut dwarf.unit.line_program, placed, sources);
        subprogram(&mut dwarf, placed, sources);
    }
    dwarf
}

fn subprogram(
    dwarf: &mut DwarfUnit,
    &Placed { function, code, start }: &Placed<'_>,
    sources: &Sources,
) {
    let declared = sources
        .locate(function.span)
        .map(|it| (file_of(&mut dwarf.unit.line_program, &it), it.line));
    let id = dwarf.unit.add(dwarf.unit.root(), gimli::DW_TAG_subprogram);
    let entry = dwarf.unit.get_mut(id);
    // A debugger ends a backtrace at `main`, which suits ours too.
    entry.set(gimli::DW_AT_name, AttributeValue::String(text(function.name.text().as_str())));
    entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(address(start)));
    entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(code.bytes.len() as u64));
    if let Some((file, line)) = declared {
        entry.set(gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(file)));
        entry.set(gimli::DW_AT_decl_line, AttributeValue::Udata(line.into()));
    }
}

fn rows(lines: &mut LineProgram, &Placed { code, start, .. }: &Placed<'_>, sources: &Sources) {
    lines.begin_sequence(Some(address(start)));
    let mut last = None;
    for &(offset, span) in &code.spans {
        let Some(location) = sources.locate(span) else { continue };
        let file = file_of(lines, &location);
        if last.replace((file, location.line)) != Some((file, location.line)) {
            let row = lines.row();
            (row.address_offset, row.file, row.line) = (offset.into(), file, location.line.into());
            lines.generate_row();
        }
    }
    lines.end_sequence(code.bytes.len() as u64);
}
