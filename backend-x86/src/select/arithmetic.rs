//! Patterns for arithmetic.

use pipeline_framework::Result;
use pipeline_ir::graph::{self, Op};
use pipeline_ir::machine::{FloatOp, IntOp, Literal, Ty, UnaryOp};

use super::{Selector, small, variable};
use crate::x86::{Base, Memory, Opcode, Operand, Reg};

/// The opcode for an operation that can work on memory in place.
pub(super) fn in_place_opcode(op: IntOp) -> Option<Opcode> {
    Some(match op {
        IntOp::Add => Opcode::Add,
        IntOp::Sub => Opcode::Sub,
        IntOp::And => Opcode::And,
        IntOp::Or => Opcode::Or,
        IntOp::Xor => Opcode::Xor,
        _ => return None,
    })
}

impl Selector<'_> {
    pub fn int(
        &mut self,
        to: Reg,
        op: IntOp,
        mut left: graph::Operand,
        mut right: graph::Operand,
    ) -> Result<()> {
        if op.is_commutative() && self.merit(to, right) > self.merit(to, left) {
            (left, right) = (right, left);
        }
        if let Some(address) = self.as_address(op, left, right) {
            self.emit(Opcode::Lea, &[to.into(), address.into()]);
            return Ok(());
        }
        match op {
            IntOp::Sub if small(left) == Some(0) => self.in_place(Opcode::Neg, to, right),
            IntOp::Mul => self.multiply(to, left, right),
            IntOp::MulHigh | IntOp::Div | IntOp::Rem => self.wide(to, op, left, right),
            IntOp::Shl => self.shift(Opcode::Shl, to, left, right),
            IntOp::Shr => self.shift(Opcode::Shr, to, left, right),
            IntOp::Sar => self.shift(Opcode::Sar, to, left, right),
            _ => {
                let opcode = in_place_opcode(op).ok_or_else(|| self.unsupported())?;
                let right = self.any(right);
                self.two_address(opcode, to, left, right);
            }
        }
        Ok(())
    }

    /// How well `operand` suits being the one that an instruction overwrites with `to`.
    fn merit(&self, to: Reg, operand: graph::Operand) -> u8 {
        match operand.as_value() {
            None if small(operand).is_some() => 0,
            Some(value) if variable(value) == to => 4,
            Some(_) if self.is_word_load(operand) => 1,
            Some(_) if !self.trees.is_temporary(operand) => 2,
            _ => 3,
        }
    }

    /// `to = left OPCODE right`, with an instruction that overwrites its first operand.
    pub fn two_address(&mut self, opcode: Opcode, to: Reg, left: graph::Operand, right: Operand) {
        let is_in_place = left.as_value().map(variable) == Some(to);
        let would_lose_right = right.mentions(to) && !is_in_place;
        let result = if would_lose_right { self.temporary(self.function[to].ty) } else { to };
        self.copy(result, left);
        self.emit(opcode, &[result.into(), right]);
        self.mov(to, result.into());
    }

    fn in_place(&mut self, opcode: Opcode, to: Reg, operand: graph::Operand) {
        self.copy(to, operand);
        self.emit(opcode, &[to.into()]);
    }

    /// The sum as an address, if one `lea` would then do the work of two instructions.
    fn as_address(
        &mut self,
        op: IntOp,
        left: graph::Operand,
        right: graph::Operand,
    ) -> Option<Memory> {
        let offset = match op {
            IntOp::Add => small(right),
            IntOp::Sub => Some(small(right)?.checked_neg()?),
            _ => return None,
        };
        let Some(offset) = offset else {
            return self.scaled_sum(left, right).or_else(|| self.scaled_sum(right, left));
        };
        if let Some((index, scale)) = self.scaled(left) {
            return Some(match scale {
                2 => Memory::at(index, offset).indexed(index, 1),
                _ => Memory::new(Base::Zero, offset).indexed(index, scale),
            });
        }
        match *self.trees.subtree(left)? {
            Op::Int(IntOp::Add, a, b) if [a, b].iter().all(|&term| self.is_plain(term)) => {
                self.trees.cover(left);
                let sum = self.scaled_sum(a, b).or_else(|| self.scaled_sum(b, a));
                let sum = sum.unwrap_or_else(|| Memory::at(self.reg(a), 0).indexed(self.reg(b), 1));
                Some(Memory { offset, ..sum })
            }
            _ => None,
        }
    }

    /// Whether `operand` will be in a register anyway.
    fn is_plain(&self, operand: graph::Operand) -> bool {
        operand.as_value().is_some() && !self.is_word_load(operand)
    }

    fn scaled_sum(&mut self, base: graph::Operand, index: graph::Operand) -> Option<Memory> {
        let (index, scale) = self.scaled(index)?;
        Some(Memory::at(self.reg(base), 0).indexed(index, scale))
    }

    /// Covers `operand` if it is a value times 2, 4 or 8.
    fn scaled(&mut self, operand: graph::Operand) -> Option<(Reg, u8)> {
        let (index, scale) = self.as_scaled(operand)?;
        self.trees.cover(operand);
        Some((self.reg(index), scale))
    }

    pub fn as_scaled(&self, operand: graph::Operand) -> Option<(graph::Operand, u8)> {
        let &Op::Int(op, value, amount) = self.trees.subtree(operand)? else { return None };
        match (op, small(amount)?) {
            (IntOp::Shl, count @ 1..=3) => Some((value, 1 << count)),
            (IntOp::Mul, factor @ (2 | 4 | 8)) => Some((value, factor as u8)),
            _ => None,
        }
    }

    fn multiply(&mut self, to: Reg, left: graph::Operand, right: graph::Operand) {
        match small(right) {
            Some(factor @ (3 | 5 | 9)) => {
                let value = self.reg(left);
                let product = Memory::at(value, 0).indexed(value, factor as u8 - 1);
                self.emit(Opcode::Lea, &[to.into(), product.into()]);
            }
            Some(factor @ 2..) if factor.count_ones() == 1 => {
                self.two_address(Opcode::Shl, to, left, i64::from(factor.ilog2()).into());
            }
            Some(factor) => {
                let left = self.reg_or_memory(left);
                self.emit(Opcode::ImulBy, &[to.into(), left, i64::from(factor).into()]);
            }
            None => {
                let right = self.reg_or_memory(right);
                self.two_address(Opcode::Imul, to, left, right);
            }
        }
    }

    /// The operations that work on `rdx` and `rax` as one number.
    fn wide(&mut self, to: Reg, op: IntOp, left: graph::Operand, right: graph::Operand) {
        let pair = [Reg::RDX.into(), Reg::RAX.into()];
        let right = self.reg_or_memory(right);
        self.copy(Reg::RAX, left);
        if op == IntOp::MulHigh {
            self.emit(Opcode::ImulWide, &[pair[0], pair[1], right]);
        } else {
            self.emit(Opcode::Cqo, &pair);
            self.emit(Opcode::Idiv, &[pair[0], pair[1], right]);
        }
        self.mov(to, if op == IntOp::Div { Reg::RAX } else { Reg::RDX }.into());
    }

    fn shift(&mut self, opcode: Opcode, to: Reg, value: graph::Operand, count: graph::Operand) {
        let count = count.as_int().map(|count| Operand::Int(count & 63)).unwrap_or_else(|| {
            self.copy(Reg::RCX, count);
            Reg::RCX.into()
        });
        self.two_address(opcode, to, value, count);
    }

    pub fn float(
        &mut self,
        to: Reg,
        op: FloatOp,
        mut left: graph::Operand,
        mut right: graph::Operand,
    ) -> Result<()> {
        let opcode = match op {
            FloatOp::Add => Opcode::Addsd,
            FloatOp::Sub => Opcode::Subsd,
            FloatOp::Mul => Opcode::Mulsd,
            FloatOp::Div => Opcode::Divsd,
            _ => return Err(self.unsupported()),
        };
        // Of two nans the left is passed on, so operands change places only if one is a number.
        let is_number = matches!(left.as_literal(), Some(Literal::Float(it)) if !it.get().is_nan());
        if is_number && matches!(op, FloatOp::Add | FloatOp::Mul) {
            (left, right) = (right, left);
        }
        let right = self.reg_or_memory(right);
        self.two_address(opcode, to, left, right);
        Ok(())
    }

    pub fn unary(&mut self, to: Reg, op: UnaryOp, operand: graph::Operand) -> Result<()> {
        let (opcode, from) = match op {
            UnaryOp::IntToFloat => (Opcode::Cvtsi2sd, self.reg_or_memory(operand)),
            UnaryOp::FloatToInt => (Opcode::Cvttsd2si, self.reg_or_memory(operand)),
            UnaryOp::FloatToBits | UnaryOp::BitsToFloat => (Opcode::Movq, self.reg(operand).into()),
            UnaryOp::Tag => (Opcode::Mov, self.tag(operand).into()),
            _ => {
                match op {
                    UnaryOp::Neg => self.in_place(Opcode::Negsd, to, operand),
                    UnaryOp::Abs => self.in_place(Opcode::Abssd, to, operand),
                    UnaryOp::Sqrt => self.in_place(Opcode::Sqrtsd, to, operand),
                    UnaryOp::PtrToInt | UnaryOp::IntToPtr | UnaryOp::Opaque => {
                        self.copy(to, operand)
                    }
                    _ => return Err(self.unsupported()),
                }
                return Ok(());
            }
        };
        self.emit(opcode, &[to.into(), from]);
        Ok(())
    }

    /// A new variable that holds `reg + offset`.
    pub fn offset_from(&mut self, reg: Reg, offset: i32) -> Reg {
        let sum = self.temporary(Ty::Int);
        self.emit(Opcode::Lea, &[sum.into(), Memory::at(reg, offset).into()]);
        sum
    }
}
