//! Gives a routine its bytes.
//!
//! All but jumps and padding is encoded once. Every jump then starts short, and grows if its label
//! is out of reach, until none has to.

use iced_x86::{Encoder, Instruction};
use pipeline_framework::Span;

use super::assembly::{CODE_ALIGNMENT, Line, Place, Routine, When};

const CALL: u8 = 0xE8;
const LONG_JUMP: u8 = 0xE9;
const SHORT_JUMP: u8 = 0xEB;

/// The instructions that do nothing, by length.
const NOPS: [&[u8]; 8] = [
    &[0x90],
    &[0x66, 0x90],
    &[0x0F, 0x1F, 0],
    &[0x0F, 0x1F, 0x40, 0],
    &[0x0F, 0x1F, 0x44, 0, 0],
    &[0x66, 0x0F, 0x1F, 0x44, 0, 0],
    &[0x0F, 0x1F, 0x80, 0, 0, 0, 0],
    &[0x0F, 0x1F, 0x84, 0, 0, 0, 0, 0],
];

/// A function's machine code. Offsets count from its start.
#[derive(Default)]
pub(super) struct Encoded {
    pub bytes: Vec<u8>,
    /// The offset of each label.
    pub labels: Vec<u32>,
    pub references: Vec<Reference>,
    /// Each offset at which the frame changes, and its new size.
    pub frames: Vec<(u32, u32)>,
    /// Each offset at which the source changes, and the new one.
    pub spans: Vec<(u32, Span)>,
}

/// Four bytes that must come to hold `place + addend`, less their own address.
pub(super) struct Reference {
    pub offset: u32,
    pub place: Place,
    pub addend: i64,
    pub is_call: bool,
}

/// What is known of a line before the layout is.
#[derive(Clone, Copy, Default)]
struct Extent {
    length: u8,
    /// Where in the line its reference is.
    reference: u8,
}

pub(super) fn routine(routine: &Routine) -> Encoded {
    let mut encoder = Encoder::new(64);
    let mut extents: Vec<Extent> =
        routine.lines.iter().map(|line| measure(line, &mut encoder)).collect();
    let mut labels = vec![0; routine.label_count];
    while lay_out(routine, &mut extents, &mut labels) {}

    let instructions = encoder.take_buffer();
    let mut rest = &instructions[..];
    let mut code = Encoded { labels, ..Encoded::default() };
    for (line, extent) in routine.lines.iter().zip(extents) {
        let (offset, length) = (code.bytes.len() as u32, usize::from(extent.length));
        match *line {
            Line::Label(_) => {}
            Line::Align => pad(&mut code.bytes, length),
            Line::Plain(_) | Line::Relative(..) => {
                code.bytes.extend_from_slice(&rest[..length]);
                rest = &rest[length..];
            }
            Line::Jump(condition, to) => {
                let distance = code.labels[to.number as usize].wrapping_sub(offset + length as u32);
                jump(&mut code.bytes, condition, length, distance);
            }
            Line::Call(_) => code.bytes.extend([CALL, 0, 0, 0, 0]),
            Line::TailCall(_) => code.bytes.extend([LONG_JUMP, 0, 0, 0, 0]),
            Line::Frame(size) => code.frames.push((offset, size)),
            Line::Source(span) => code.spans.push((offset, span)),
        }
        code.references.extend(reference(line, offset, extent));
    }
    code
}

/// The extent of `line`, at its shortest. An instruction's bytes are left in `encoder`.
fn measure(line: &Line, encoder: &mut Encoder) -> Extent {
    let mut encode = |instruction: &Instruction| {
        encoder.encode(instruction, 0).expect("the checker admits only real instructions") as u8
    };
    match line {
        Line::Plain(instruction) => Extent { length: encode(instruction), reference: 0 },
        Line::Relative(instruction, ..) => Extent {
            length: encode(instruction),
            reference: encoder.get_constant_offsets().displacement_offset() as u8,
        },
        Line::Jump(..) => Extent { length: 2, reference: 0 },
        Line::Call(_) | Line::TailCall(_) => Extent { length: 5, reference: 1 },
        _ => Extent::default(),
    }
}

/// Places the labels, and says whether some jump then had to grow.
fn lay_out(routine: &Routine, extents: &mut [Extent], labels: &mut [u32]) -> bool {
    let mut offset: u32 = 0;
    for (line, extent) in routine.lines.iter().zip(&mut *extents) {
        match line {
            Line::Label(label) => labels[label.number as usize] = offset,
            Line::Align => extent.length = (offset.wrapping_neg() % CODE_ALIGNMENT as u32) as u8,
            _ => {}
        }
        offset += u32::from(extent.length);
    }
    let (mut end, mut has_grown) = (0, false);
    for (line, extent) in routine.lines.iter().zip(extents) {
        end += i64::from(extent.length);
        if let (&Line::Jump(condition, to), 2) = (line, extent.length)
            && i8::try_from(i64::from(labels[to.number as usize]) - end).is_err()
        {
            extent.length = if condition == When::Always { 5 } else { 6 };
            has_grown = true;
        }
    }
    has_grown
}

fn jump(bytes: &mut Vec<u8>, condition: When, length: usize, distance: u32) {
    let number = (condition != When::Always).then_some(condition as u8);
    match (number, length) {
        (_, 2) => return bytes.extend([number.map_or(SHORT_JUMP, |it| 0x70 + it), distance as u8]),
        (Some(number), _) => bytes.extend([0x0F, 0x80 + number]),
        (None, _) => bytes.push(LONG_JUMP),
    }
    bytes.extend(distance.to_le_bytes());
}

fn pad(bytes: &mut Vec<u8>, mut length: usize) {
    while length > 0 {
        let nop = NOPS[length.min(NOPS.len()) - 1];
        bytes.extend_from_slice(nop);
        length -= nop.len();
    }
}

fn reference(line: &Line, start: u32, extent: Extent) -> Option<Reference> {
    let (place, offset, is_call) = match *line {
        Line::Relative(_, place, offset) => (place, offset, false),
        Line::Call(place) | Line::TailCall(place) => (place, 0, true),
        _ => return None,
    };
    // The processor counts from the end of the instruction.
    let addend = i64::from(offset) - i64::from(extent.length - extent.reference);
    Some(Reference { offset: start + u32::from(extent.reference), place, addend, is_call })
}
