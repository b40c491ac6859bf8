//! Instructions and their operands.

use pipeline_framework::{Name, Span};
use pipeline_ir::flow::Id;
use pipeline_ir::machine::Double;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::opcode::{Opcode, Parameter, Role};
use super::register::Reg;

/// The bytes of the record by which an `invoke` is found.
const HANDLER_RECORD: i32 = 16;

/// The position of a block in its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Label(u32);

/// One word of the function's frame, by number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Slot(u32);

macro_rules! ids {
    ($($type:ident),*) => {$(
        impl Id for $type {
            fn from_index(index: usize) -> $type {
                $type(index as u32)
            }

            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids!(Label, Slot);

/// What an address is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Base {
    /// Zero.
    Zero,
    /// A register.
    Reg(Reg),
    /// A static object.
    Static(Name),
    /// A word of a static object that will not change again.
    Settled(Name),
    /// A place that holds this double.
    Double(Double),
    /// The area for the arguments and results that do not fit in registers.
    Overflow,
}

/// How many bytes an access takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Width {
    /// One.
    Byte,
    /// Four.
    Dword,
    /// Eight.
    Qword,
}

/// The place `base + index * scale + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Memory {
    /// Where it is counted from.
    pub base: Base,
    /// The variable part, which only a register or zero can have as its base.
    pub index: Option<Reg>,
    /// 1, 2, 4 or 8.
    pub scale: u8,
    /// The fixed part.
    pub offset: i32,
    /// Its size.
    pub width: Width,
}

impl Memory {
    /// The word at `offset` from `base`.
    pub fn new(base: Base, offset: i32) -> Memory {
        Memory { base, index: None, scale: 1, offset, width: Width::Qword }
    }

    /// The word at `offset` from the address in `reg`.
    pub fn at(reg: Reg, offset: i32) -> Memory {
        Memory::new(Base::Reg(reg), offset)
    }

    /// The same place, further on by `index * scale`.
    pub fn indexed(self, index: Reg, scale: u8) -> Memory {
        Memory { index: Some(index), scale, ..self }
    }
}

/// What an instruction works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Operand {
    /// A register or a variable.
    Reg(Reg),
    /// An integer.
    Int(i64),
    /// A place in memory.
    Memory(Memory),
    /// A word of the frame.
    Slot(Slot),
    /// A block.
    Label(Label),
    /// A function.
    Name(Name),
}

macro_rules! operands_from {
    ($($variant:ident($type:ty)),*) => {$(
        impl From<$type> for Operand {
            fn from(value: $type) -> Operand {
                Operand::$variant(value)
            }
        }
    )*};
}

operands_from!(Reg(Reg), Int(i64), Memory(Memory), Slot(Slot), Label(Label), Name(Name));

impl Operand {
    /// The register, if that is what it is.
    pub fn as_reg(&self) -> Option<Reg> {
        if let Operand::Reg(reg) = *self { Some(reg) } else { None }
    }

    /// Whether it is memory or a slot.
    pub fn is_stored(&self) -> bool {
        matches!(self, Operand::Memory(_) | Operand::Slot(_))
    }

    /// Whether it is `reg`, or an address made with `reg`.
    pub fn mentions(&self, reg: Reg) -> bool {
        match self {
            Operand::Reg(own) => *own == reg,
            Operand::Memory(memory) => memory.base == Base::Reg(reg) || memory.index == Some(reg),
            _ => false,
        }
    }
}

/// An instruction.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inst {
    /// Where it was written.
    #[serde(default)]
    pub span: Span,
    /// What it does.
    pub opcode: Opcode,
    /// What it works on, the destination first.
    pub operands: SmallVec<[Operand; 2]>,
}

impl Inst {
    /// An instruction of these parts.
    pub fn new(span: Span, opcode: Opcode, operands: &[Operand]) -> Inst {
        Inst { span, opcode, operands: SmallVec::from_slice(operands) }
    }

    /// What may stand at `position`.
    #[inline]
    pub(super) fn parameter(&self, position: usize) -> Option<Parameter> {
        let signature = self.opcode.signature();
        signature.fixed.get(position).copied().or(signature.rest)
    }

    /// What it does with the operand at `position`.
    #[inline]
    pub fn role(&self, position: usize) -> Role {
        self.parameter(position).map_or(Role::Read, |parameter| parameter.role)
    }

    /// Calls `visit` on each register that it reads, those in addresses included.
    pub fn for_each_read(&self, mut visit: impl FnMut(Reg)) {
        for (position, operand) in self.operands.iter().enumerate() {
            match *operand {
                Operand::Reg(reg) if self.role(position) != Role::Write => visit(reg),
                Operand::Memory(Memory { base, index, .. }) => {
                    if let Base::Reg(reg) = base
                        && !reg.is_reserved()
                    {
                        visit(reg);
                    }
                    index.into_iter().for_each(&mut visit);
                }
                _ => {}
            }
        }
    }

    /// Calls `visit` on each register that it writes.
    pub fn for_each_write(&self, mut visit: impl FnMut(Reg)) {
        for (position, operand) in self.operands.iter().enumerate() {
            match *operand {
                Operand::Reg(reg) if self.role(position) != Role::Read => visit(reg),
                _ => {}
            }
        }
    }

    /// Lets `edit` change each register, and tells it what is done with the register.
    pub fn for_each_reg_mut(&mut self, mut edit: impl FnMut(&mut Reg, Role)) {
        for position in 0..self.operands.len() {
            let role = self.role(position);
            match &mut self.operands[position] {
                Operand::Reg(reg) => edit(reg, role),
                Operand::Memory(Memory { base, index, .. }) => {
                    if let Base::Reg(reg) = base {
                        edit(reg, Role::Read);
                    }
                    index.iter_mut().for_each(|reg| edit(reg, Role::Read));
                }
                _ => {}
            }
        }
    }

    /// Whether `reg` is among its operands or in their addresses.
    pub fn mentions(&self, reg: Reg) -> bool {
        self.operands.iter().any(|operand| operand.mentions(reg))
    }

    /// The destination and the source, if it is a `mov` or a `movsd`.
    pub fn as_move(&self) -> Option<(Operand, Operand)> {
        match (self.opcode, &self.operands[..]) {
            (Opcode::Mov | Opcode::Movsd, &[to, from]) => Some((to, from)),
            _ => None,
        }
    }

    /// The destination and the source, if it copies one register to another.
    pub fn as_copy(&self) -> Option<(Reg, Reg)> {
        match (self.opcode, &self.operands[..]) {
            (Opcode::Mov | Opcode::Movsd, &[Operand::Reg(to), Operand::Reg(from)]) => {
                Some((to, from))
            }
            _ => None,
        }
    }

    /// The blocks that it can go to. One may come more than once.
    pub fn labels(&self) -> impl DoubleEndedIterator<Item = Label> {
        self.operands.iter().filter_map(|operand| match *operand {
            Operand::Label(label) => Some(label),
            _ => None,
        })
    }

    /// Lets `edit` change each block that it can go to.
    pub fn for_each_label_mut(&mut self, mut edit: impl FnMut(&mut Label)) {
        for operand in &mut self.operands {
            if let Operand::Label(label) = operand {
                edit(label);
            }
        }
    }

    /// If it needs a frame, how many bytes at the low end of the frame it uses.
    pub(crate) fn frame_needed(&self) -> Option<i32> {
        let of_opcode = match self.opcode {
            Opcode::Invoke | Opcode::Land => Some(HANDLER_RECORD),
            opcode => opcode.is_call().then_some(0),
        };
        let ends = self.operands.iter().map(|operand| match *operand {
            Operand::Memory(Memory { base: Base::Reg(Reg::RSP), offset, .. }) => Some(offset + 8),
            _ => None,
        });
        ends.fold(of_opcode, Option::max)
    }

    /// The function that it calls.
    pub fn callee(&self) -> Option<Name> {
        if let Some(&Operand::Name(name)) = self.operands.first() { Some(name) } else { None }
    }
}
