//! Patterns for addresses, loads, stores and allocation.

use pipeline_ir::graph::{self, Address, Op};
use pipeline_ir::machine::{Alias, Cell, ELEMENTS, IntOp, Literal, Ty};

use super::arithmetic::in_place_opcode;
use super::{Selector, small};
use crate::abi;
use crate::x86::{Base, Memory, Opcode, Operand, Reg, Width};

/// The most words in an array that is made without calling the runtime.
const INLINE_ARRAY_WORDS: usize = 9;

impl Selector<'_> {
    fn address(&mut self, cell: Cell, Address { base, mut offset, mut index }: Address) -> Memory {
        while let Some((operand, scale)) = index {
            let moved = |by: i32| offset.checked_add(by.checked_mul(scale.into())?);
            if let Some(sum) = small(operand).and_then(moved) {
                (offset, index) = (sum, None);
            } else if let Some((rest, sum)) =
                self.as_sum(operand).and_then(|(rest, by)| Some((rest, moved(by)?)))
            {
                (offset, index) = (sum, Some((rest, scale)));
            } else if let Some((rest, factor)) =
                self.as_scaled(operand).filter(|it| it.1 * scale <= 8)
            {
                index = Some((rest, factor * scale));
            } else {
                break;
            }
            self.trees.cover(operand);
        }
        let memory = match (base.as_literal(), index) {
            (Some(Literal::Static(name)), None) => Memory::new(Base::Static(name), offset),
            (_, None) => Memory::at(self.reg(base), offset),
            (_, Some((index, scale))) => {
                Memory::at(self.reg(base), offset).indexed(self.reg(index), scale)
            }
        };
        Memory { width: if cell == Cell::Byte { Width::Byte } else { Width::Qword }, ..memory }
    }

    /// The parts of `operand`, if it is a value plus a number.
    fn as_sum(&self, operand: graph::Operand) -> Option<(graph::Operand, i32)> {
        match *self.trees.subtree(operand)? {
            Op::Int(IntOp::Add, value, number) => Some((value, small(number)?)),
            Op::Int(IntOp::Sub, value, number) => Some((value, small(number)?.checked_neg()?)),
            _ => None,
        }
    }

    /// The place that a load reads.
    pub fn load(&mut self, cell: Cell, alias: Alias, address: Address) -> Memory {
        let memory = self.address(cell, address);
        match memory.base {
            Base::Static(name) if !matches!(alias, Alias::Class(_)) => {
                Memory { base: Base::Settled(name), ..memory }
            }
            _ => memory,
        }
    }

    /// Whether `operand` is a load that the root can do itself.
    pub fn is_word_load(&self, operand: graph::Operand) -> bool {
        matches!(self.trees.subtree(operand), Some(Op::Load(cell, ..)) if *cell != Cell::Byte)
    }

    /// Covers the load that computes `operand`, and gives its place.
    pub fn covered_load(&mut self, operand: graph::Operand) -> Operand {
        let Some(&Op::Load(cell, alias, address)) = self.trees.subtree(operand) else {
            return self.reg(operand).into();
        };
        self.trees.cover(operand);
        self.load(cell, alias, address).into()
    }

    pub fn tag(&mut self, record: graph::Operand) -> Memory {
        let tag = self.address(Cell::Int, Address::field(record, abi::TAG_OFFSET));
        Memory { width: Width::Dword, ..tag }
    }

    pub fn store(&mut self, cell: Cell, address: Address, value: graph::Operand, barrier: bool) {
        let place = self.address(cell, address);
        if cell == Cell::Int && self.update_in_place(place, address, value) {
            return;
        }
        // A literal is never young.
        if barrier && cell == Cell::Ptr && value.as_value().is_some() {
            let pointer = self.reg(value);
            self.emit(Opcode::Barrier, &[place.into(), pointer.into()]);
        }
        self.write(place, value);
    }

    /// Selects `add [place], x` for a store of `[place] + x`, and the like.
    fn update_in_place(&mut self, place: Memory, address: Address, value: graph::Operand) -> bool {
        let Some(&Op::Int(op, old, change)) = self.trees.subtree(value) else { return false };
        let (Some(opcode), Some(&Op::Load(Cell::Int, _, from))) =
            (in_place_opcode(op), self.trees.subtree(old))
        else {
            return false;
        };
        if from == address {
            self.trees.cover(value);
            self.trees.cover(old);
            let change = self.reg_or_number(change);
            self.emit(opcode, &[place.into(), change]);
        }
        from == address
    }

    pub fn write(&mut self, place: Memory, value: graph::Operand) {
        let value = match value.as_literal() {
            Some(Literal::Float(double)) => (double.get().to_bits() as i64).into(),
            _ => value,
        };
        let opcode = if self.source.ty(value) == Ty::Float { Opcode::Movsd } else { Opcode::Mov };
        let value = self.reg_or_number(value);
        self.emit(opcode, &[place.into(), value]);
    }

    pub fn record(&mut self, to: Reg, tag: u32, fields: &[graph::Operand]) {
        let pointers = fields.iter().filter(|&&field| self.source.ty(field) == Ty::Ptr).count();
        self.allocate(to, abi::record_header(tag, fields.len(), pointers), fields);
    }

    fn allocate(&mut self, to: Reg, header: u64, words: &[graph::Operand]) {
        let start = -8 * words.len() as i32;
        self.emit(Opcode::Reserve, &[i64::from(8 - start).into()]);
        self.write(Memory::at(Reg::R15, start - 8), (header as i64).into());
        for (offset, &word) in (start..).step_by(8).zip(words) {
            self.write(Memory::at(Reg::R15, offset), word);
        }
        self.emit(Opcode::Lea, &[to.into(), Memory::at(Reg::R15, start).into()]);
    }

    pub fn array(&mut self, to: Reg, cell: Cell, count: graph::Operand, length: graph::Operand) {
        let size = |count| if cell == Cell::Byte { abi::words_for_bytes(count) } else { count + 1 };
        let words = small(count).and_then(|count| usize::try_from(count).ok()).map(size);
        if let Some(words) = words.filter(|&words| words <= INLINE_ARRAY_WORDS) {
            let mut contents = vec![graph::Operand::from(0); words];
            contents[0] = length;
            return self.allocate(to, abi::array_header(words, cell == Cell::Ptr), &contents);
        }
        let opcode = match cell {
            Cell::Byte => Opcode::NewBytes,
            Cell::Ptr => Opcode::NewPointers,
            _ => Opcode::NewWords,
        };
        self.copy(Reg::RAX, count);
        self.emit(opcode, &[Reg::RAX.into()]);
        self.write(Memory::at(Reg::RAX, 0), length);
        self.mov(to, Reg::RAX.into());
    }

    /// The address of the elements of `array`.
    pub fn elements(&mut self, array: graph::Operand) -> Memory {
        self.address(Cell::Int, Address::field(array, ELEMENTS))
    }
}
