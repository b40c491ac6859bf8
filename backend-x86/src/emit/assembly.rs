//! What an assembler would read: the form that both the object and the text are written from.

use std::fmt::{self, Write};
use std::sync::Arc;

use iced_x86::Instruction;
use pipeline_framework::{Name, Span};
use pipeline_ir::machine::Double;

/// Functions and busy loops start at a multiple of this.
pub(super) const CODE_ALIGNMENT: usize = 16;

/// A label in the code of one function. Its blocks have the first numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Local {
    pub function: u32,
    pub number: u32,
}

/// Something that has an address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Code(Local),
    /// The jump table of a block.
    Table(Local),
    Function(Name),
    Static(Name),
    Double(Double),
    /// These bits twice, as an operand of an SSE logical instruction.
    Mask(u64),
    /// The area for arguments and results that do not fit in registers.
    Overflow,
    /// A symbol that the linker sees: ours, the runtime's or C's.
    Global(&'static str),
}

/// The start of the code, from which frame maps count.
pub(super) const CODE_START: &str = "pipeline_code";

/// When a jump is taken: the hardware's conditions, by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum When {
    B = 2,
    Ae,
    E,
    Ne,
    Be,
    A,
    P = 10,
    L = 12,
    Ge,
    Le,
    G,
    Always,
}

pub(super) enum Line {
    Label(Local),
    Align,
    Plain(Instruction),
    /// An instruction whose memory operand is at an offset from a place.
    Relative(Instruction, Place, i32),
    /// A jump within the function.
    Jump(When, Local),
    Call(Place),
    TailCall(Place),
    /// From here on, the frame has this many bytes.
    Frame(u32),
    /// From here on, the code stands for this source.
    Source(Span),
}

/// The code of a function.
pub(super) struct Routine {
    pub lines: Vec<Line>,
    pub label_count: usize,
    pub interface: Interface,
}

/// What a routine needs in the data sections.
#[derive(Default)]
pub(super) struct Interface {
    pub maps: Vec<FrameMap>,
    /// Each block that ends in a `switch`, and where that goes.
    pub tables: Vec<(Local, Vec<Local>)>,
    pub doubles: Vec<Double>,
    pub overflow_bytes: usize,
}

/// Where a frame holds pointers during one call.
pub(super) struct FrameMap {
    pub return_address: Local,
    pub size: u32,
    pub registers: u32,
    pub slots: Vec<u32>,
}

pub(super) enum Datum {
    Label(Place),
    Long(u32),
    Quad(u64),
    Bytes(Arc<[u8]>),
    Zeros(usize),
    Address(Place),
    /// The distance of a label from [`CODE_START`], in 32 bits.
    CodeOffset(Local),
}

/// The sections other than code. Each starts at a multiple of 16.
pub(super) struct Data {
    pub constant: Vec<Datum>,
    /// Constant once the loader has filled its addresses in.
    pub relocated: Vec<Datum>,
    pub writable: Vec<Datum>,
}

/// Whether `name` is that of the function which the runtime calls.
pub(super) fn is_main(name: Name) -> bool {
    name.number() == 0 && name.text().as_str() == "main"
}

/// The symbol for a function or a static. Its number keeps it apart from every C name, and a
/// character that tools would misread is written in hexadecimal: `+` is `$2b`.
pub(super) fn symbol(name: Name) -> String {
    let text = name.text().as_str();
    let mut symbol = String::with_capacity(text.len() + 8);
    if !text.starts_with(|first: char| first.is_ascii_alphabetic()) {
        symbol.push('_');
    }
    for byte in text.bytes() {
        match byte {
            b'_' | b'.' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => symbol.push(byte.into()),
            _ => _ = write!(symbol, "${byte:02x}"),
        }
    }
    _ = write!(symbol, ".{}", name.number());
    symbol
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Place::Code(Local { function, number }) => write!(f, ".L{function}_{number}"),
            Place::Table(Local { function, number }) => write!(f, ".Ltable{function}_{number}"),
            Place::Function(name) if is_main(name) => f.write_str("pipeline_main"),
            Place::Function(name) => f.write_str(&symbol(name)),
            Place::Static(name) => write!(f, "{}.data", symbol(name)),
            Place::Double(value) => write!(f, ".Ldouble_{:x}", value.get().to_bits()),
            Place::Mask(bits) => write!(f, ".Lmask_{bits:x}"),
            Place::Overflow => f.write_str(".Loverflow"),
            Place::Global(name) => f.write_str(name),
        }
    }
}
