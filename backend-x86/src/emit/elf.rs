//! Writes the relocatable ELF object. Its code is position-independent, and asks for no executable
//! stack. References within the code are resolved here, so that the linker has less to do.

use gimli::write::RelocationTarget;
use object::elf::{R_X86_64_32, R_X86_64_64, R_X86_64_PC32, R_X86_64_PLT32};
use object::write::{
    Object, Relocation, SectionId, StandardSection, Symbol, SymbolId, SymbolSection,
};
use object::{
    Architecture, BinaryFormat, Endianness, RelocationFlags, SectionKind, SymbolFlags, SymbolKind,
    SymbolScope,
};
use pipeline_framework::{Map, Sources};

use super::assembly::{CODE_ALIGNMENT, CODE_START, Data, Datum, Local, Place, is_main};
use super::dwarf::{self, Placed};
use super::encode::Encoded;
use crate::x86::Function;

/// Fills the gaps between functions with breakpoints.
const GAP: u8 = 0xCC;

struct Writer<'a> {
    object: Object<'static>,
    text: SectionId,
    functions: Vec<Placed<'a>>,
    /// The section and the offset of what the object defines, apart from the labels in its code.
    places: Map<Place, (SectionId, u64)>,
}

pub(super) fn object(
    functions: &[Function],
    code: &[Encoded],
    data: &Data,
    sources: Option<&Sources>,
) -> Vec<u8> {
    let mut object = Object::new(BinaryFormat::Elf, Architecture::X86_64, Endianness::Little);
    object.add_section(Vec::new(), b".note.GNU-stack".to_vec(), SectionKind::Other);
    let text = object.section_id(StandardSection::Text);
    let mut writer = Writer { object, text, functions: Vec::new(), places: Map::default() };
    let mut bytes = Vec::with_capacity(code.iter().map(|it| it.bytes.len() + CODE_ALIGNMENT).sum());
    for (function, code) in functions.iter().zip(code) {
        bytes.resize(bytes.len().next_multiple_of(CODE_ALIGNMENT), GAP);
        writer.define_function(Placed { function, code, start: bytes.len() as u64 });
        bytes.extend_from_slice(&code.bytes);
    }
    writer.add_symbol(Place::Global(CODE_START), (text, 0), SymbolKind::Label, 0);
    writer.data(data);
    writer.link_code(&mut bytes);
    writer.object.set_section_data(text, bytes, 64);
    writer.debugging(dwarf::sections(&writer.functions, sources));
    writer.object.write().expect("ELF can hold all that is written here")
}

impl<'a> Writer<'a> {
    fn define_function(&mut self, placed: Placed<'a>) {
        let (place, position) = (Place::Function(placed.function.name), (self.text, placed.start));
        self.places.insert(place, position);
        self.add_symbol(place, position, SymbolKind::Text, placed.code.bytes.len() as u64);
        self.functions.push(placed);
    }

    fn add_symbol(
        &mut self,
        place: Place,
        (section, value): (SectionId, u64),
        kind: SymbolKind,
        size: u64,
    ) {
        let is_global = match place {
            Place::Function(name) => is_main(name),
            _ => matches!(place, Place::Global(_)),
        };
        self.object.add_symbol(Symbol {
            name: place.to_string().into_bytes(),
            value,
            size,
            kind,
            scope: if is_global { SymbolScope::Linkage } else { SymbolScope::Compilation },
            weak: false,
            section: SymbolSection::Section(section),
            flags: SymbolFlags::None,
        });
    }

    fn data(&mut self, data: &Data) {
        let mut addresses = Vec::new();
        for (kind, items) in [
            (StandardSection::ReadOnlyData, &data.constant),
            (StandardSection::ReadOnlyDataWithRel, &data.relocated),
            (StandardSection::Data, &data.writable),
        ] {
            let (section, mut bytes) = (self.object.section_id(kind), Vec::new());
            for item in items {
                let position = (section, bytes.len() as u64);
                match *item {
                    Datum::Label(place @ Place::Global(_)) => {
                        self.add_symbol(place, position, SymbolKind::Data, 0)
                    }
                    Datum::Label(place) => _ = self.places.insert(place, position),
                    Datum::Long(number) => bytes.extend(number.to_le_bytes()),
                    Datum::Quad(number) => bytes.extend(number.to_le_bytes()),
                    Datum::Bytes(ref more) => bytes.extend_from_slice(more),
                    Datum::Zeros(count) => bytes.resize(bytes.len() + count, 0),
                    Datum::CodeOffset(label) => {
                        bytes.extend((self.offset_of(label) as u32).to_le_bytes())
                    }
                    Datum::Address(place) => {
                        addresses.push((position, place));
                        bytes.extend([0; 8]);
                    }
                }
            }
            self.object.set_section_data(section, bytes, 16);
        }
        for (position, place) in addresses {
            let target = self.target(place, 0);
            self.relocate(position, target, R_X86_64_64);
        }
    }

    fn link_code(&mut self, bytes: &mut [u8]) {
        for Placed { code, start, .. } in self.functions.clone() {
            for reference in &code.references {
                let offset = start + u64::from(reference.offset);
                let distance = match self.position_of(reference.place) {
                    Some((section, to)) if section == self.text => {
                        to as i64 + reference.addend - offset as i64
                    }
                    _ => {
                        let target = self.target(reference.place, reference.addend);
                        let kind = if reference.is_call { R_X86_64_PLT32 } else { R_X86_64_PC32 };
                        self.relocate((self.text, offset), target, kind);
                        0
                    }
                };
                bytes[offset as usize..][..4].copy_from_slice(&(distance as i32).to_le_bytes());
            }
        }
    }

    fn debugging(&mut self, sections: Vec<(gimli::SectionId, dwarf::Section)>) {
        let mut ids = Map::default();
        for (name, section) in &sections {
            let (kind, alignment) = match name {
                gimli::SectionId::EhFrame => (SectionKind::ReadOnlyData, 8),
                _ => (SectionKind::Debug, 1),
            };
            let id = self.object.add_section(Vec::new(), name.name().into(), kind);
            self.object.set_section_data(id, section.bytes.slice().to_vec(), alignment);
            ids.insert(*name, id);
        }
        for (name, section) in &sections {
            for relocation in &section.relocations {
                let target = match relocation.target {
                    RelocationTarget::Symbol(_) => self.text,
                    RelocationTarget::Section(other) => ids[&other],
                };
                let kind = match relocation.size {
                    8 => R_X86_64_64,
                    _ if relocation.eh_pe.is_some() => R_X86_64_PC32,
                    _ => R_X86_64_32,
                };
                let target = (self.object.section_symbol(target), relocation.addend);
                self.relocate((ids[name], relocation.offset as u64), target, kind);
            }
        }
    }

    fn offset_of(&self, label: Local) -> u64 {
        let Placed { start, code, .. } = self.functions[label.function as usize];
        start + u64::from(code.labels[label.number as usize])
    }

    fn position_of(&self, place: Place) -> Option<(SectionId, u64)> {
        match place {
            Place::Code(label) => Some((self.text, self.offset_of(label))),
            Place::Global(_) => None,
            _ => Some(self.places[&place]),
        }
    }

    /// `place + addend`, as a symbol and a distance from it.
    fn target(&mut self, place: Place, addend: i64) -> (SymbolId, i64) {
        match (self.position_of(place), place) {
            (Some((section, offset)), _) => {
                (self.object.section_symbol(section), offset as i64 + addend)
            }
            (None, Place::Global(name)) => (self.global(name), addend),
            _ => unreachable!("only a global is defined elsewhere"),
        }
    }

    fn global(&mut self, name: &str) -> SymbolId {
        self.object.symbol_id(name.as_bytes()).unwrap_or_else(|| {
            self.object.add_symbol(Symbol {
                name: name.into(),
                value: 0,
                size: 0,
                kind: SymbolKind::Text,
                scope: SymbolScope::Dynamic,
                weak: false,
                section: SymbolSection::Undefined,
                flags: SymbolFlags::None,
            })
        })
    }

    fn relocate(
        &mut self,
        (section, offset): (SectionId, u64),
        (symbol, addend): (SymbolId, i64),
        r_type: u32,
    ) {
        let relocation =
            Relocation { offset, symbol, addend, flags: RelocationFlags::Elf { r_type } };
        self.object
            .add_relocation(section, relocation)
            .expect("ELF keeps addends with relocations");
    }
}
