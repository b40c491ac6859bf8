//! The rules for addresses, and for reading what was just built.

use pipeline_ir::graph::{Address, Op, Operand};
use pipeline_ir::machine::UnaryOp::{
    self, Abs, BitsToFloat, FloatToBits, IntToPtr, Neg, PtrToInt, Tag,
};
use pipeline_ir::machine::{Alias, Cell, IntOp};

use super::Simplifier;

impl Simplifier<'_> {
    pub(super) fn unary(&self, op: UnaryOp, operand: Operand) -> Option<Op> {
        match (op, self.definition(operand)?) {
            (Tag, &Op::Record(tag, _)) => Some(Op::Copy(i64::from(tag).into())),
            (_, &Op::Unary(inner, source)) => match (inner, op) {
                (Neg, Neg)
                | (IntToPtr, PtrToInt)
                | (FloatToBits, BitsToFloat)
                | (BitsToFloat, FloatToBits) => Some(Op::Copy(source)),
                (Neg | Abs, Abs) => Some(Op::Unary(Abs, source)),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn load(&self, cell: Cell, alias: Alias, address: Address) -> Option<Op> {
        let initial = match (alias, self.definition(address.base)) {
            (Alias::Immutable, Some(Op::Record(_, fields))) => {
                address.field_number().and_then(|it| fields.get(it).copied())
            }
            (Alias::Length, Some(&Op::Array { length, .. })) => Some(length),
            _ => None,
        };
        // Where the types differ, the load is in code that never runs.
        match initial.filter(|&value| cell == self.function.ty(value).into()) {
            Some(value) => Some(Op::Copy(value)),
            None => Some(Op::Load(cell, alias, self.address(address)?)),
        }
    }

    /// The same address, with some of its index moved into the offset or the scale.
    pub(super) fn address(&self, address: Address) -> Option<Address> {
        let (index, scale) = address.index?;
        let moved = |by: i64, index| {
            let offset = by.checked_mul(scale.into())?.checked_add(address.offset.into())?;
            Some(Address { offset: offset.try_into().ok()?, index, ..address })
        };
        if let Some(number) = index.as_int() {
            return moved(number, None);
        }
        match self.with_literal(index)? {
            (IntOp::Add, rest, number) => moved(number, Some((rest, scale))),
            (IntOp::Shl, rest, count @ 1..=3) if scale << count <= 8 => {
                moved(0, Some((rest, scale << count)))
            }
            _ => None,
        }
    }
}
