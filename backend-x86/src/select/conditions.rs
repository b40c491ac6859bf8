//! Patterns for comparisons, which leave their answer in the flags.

use pipeline_ir::graph::{self, Op, Test};
use pipeline_ir::machine::{Cell, Comparison, IntOp, Ty, UnaryOp};

use super::{Selector, small, variable};
use crate::x86::{Condition, Opcode, Operand, Reg};

impl Selector<'_> {
    /// Sets the flags, and gives the condition under which `test` holds.
    pub fn compare(&mut self, test: Test) -> Condition {
        if self.source.ty(test.left) == Ty::Float {
            return self.compare_floats(test);
        }
        let Test { mut left, mut right, comparison } = test;
        let mut condition = match comparison {
            Comparison::Eq => Condition::E,
            Comparison::Ne => Condition::Ne,
            Comparison::Lt => Condition::L,
            Comparison::Le => Condition::Le,
            Comparison::Gt => Condition::G,
            Comparison::Ge => Condition::Ge,
            Comparison::Below => Condition::B,
            _ => Condition::Ae,
        };
        if small(left).is_some() {
            (left, right, condition) = (right, left, condition.swapped());
        }
        if let (Condition::E | Condition::Ne, Some(number)) = (condition, small(right))
            && let Some(equal) = self.compare_tree(left, number)
        {
            return if condition == Condition::E { equal } else { equal.negated() };
        }
        let left = self.reg_or_memory(left);
        let right = if left.is_stored() { self.reg_or_number(right) } else { self.any(right) };
        self.emit(Opcode::Cmp, &[left, right]);
        condition
    }

    /// Asks whether `operand` equals `number` without computing it, if its tree allows.
    fn compare_tree(&mut self, operand: graph::Operand, number: i32) -> Option<Condition> {
        let mut condition = Condition::E;
        let against = Operand::Int(number.into());
        match (self.trees.subtree(operand)?, number) {
            (&Op::Compare(test), 0) => condition = self.compare(test).negated(),
            (&Op::Compare(test), 1) => condition = self.compare(test),
            (&Op::Int(IntOp::And, value, mask), _)
                if number == 0 || small(mask) == Some(number) && number.count_ones() == 1 =>
            {
                let operands = [self.reg_or_memory(value), self.reg_or_number(mask)];
                self.emit(Opcode::Test, &operands);
                condition = if number == 0 { Condition::E } else { Condition::Ne };
            }
            (&Op::Unary(UnaryOp::Tag, record), _) => {
                let tag = self.tag(record);
                self.emit(Opcode::Cmp, &[tag.into(), against]);
            }
            (&Op::Load(Cell::Byte, alias, address), 0..=255) => {
                let byte = self.load(Cell::Byte, alias, address);
                self.emit(Opcode::Cmp, &[byte.into(), against]);
            }
            _ => return None,
        }
        self.trees.cover(operand);
        Some(condition)
    }

    /// A nan compares as below and equal, so "above" is the one order that is false of it.
    fn compare_floats(&mut self, Test { comparison, left, right }: Test) -> Condition {
        let (condition, left, right) = match comparison {
            Comparison::Eq => (Condition::FloatE, left, right),
            Comparison::Ne => (Condition::FloatNe, left, right),
            Comparison::Gt => (Condition::A, left, right),
            Comparison::Ge => (Condition::Ae, left, right),
            Comparison::Lt => (Condition::A, right, left),
            _ => (Condition::Ae, right, left),
        };
        let operands = [self.reg(left).into(), self.reg_or_memory(right)];
        self.emit(Opcode::Ucomisd, &operands);
        condition
    }

    /// As [`compare`](Self::compare), with a condition that one instruction can ask.
    fn compare_simply(&mut self, test: Test) -> Condition {
        let condition = self.compare(test);
        if !matches!(condition, Condition::FloatE | Condition::FloatNe) {
            return condition;
        }
        let ucomisd = self.code.pop().expect("doubles have just been compared");
        let (mask, bits) = (self.temporary(Ty::Float), self.temporary(Ty::Int));
        self.mov(mask, ucomisd.operands[0]);
        self.emit(Opcode::Cmpeqsd, &[mask.into(), ucomisd.operands[1]]);
        self.emit(Opcode::Movq, &[bits.into(), mask.into()]);
        self.emit(Opcode::Cmp, &[bits.into(), 0.into()]);
        if condition == Condition::FloatE { Condition::Ne } else { Condition::E }
    }

    pub fn truth_value(&mut self, to: Reg, test: Test) {
        let condition = self.compare_simply(test);
        self.emit(Opcode::Set(condition), &[to.into()]);
    }

    pub fn choose(
        &mut self,
        to: Reg,
        test: Test,
        mut then: graph::Operand,
        mut otherwise: graph::Operand,
    ) {
        let mut condition = self.compare_simply(test);
        let is_in_place = |operand: graph::Operand| operand.as_value().map(variable) == Some(to);
        if is_in_place(then) || then.as_value().is_none() && !is_in_place(otherwise) {
            (then, otherwise, condition) = (otherwise, then, condition.negated());
        }
        let then = self.reg(then);
        self.two_address(Opcode::Cmov(condition), to, otherwise, then.into());
    }
}
