//! The operands of instructions and terminators, and the successors of terminators.

use pipeline_framework::Name;

use super::block::{Block, Terminator};
use super::instruction::{Address, Op, Operand, Test};

// Each walk is written once, and expanded for shared and for mutable references.

macro_rules! walk_op {
    ($op:expr, $visit:ident) => {
        match $op {
            Op::Copy(operand) | Op::Unary(_, operand) => $visit(operand),
            Op::Int(_, left, right)
            | Op::Float(_, left, right)
            | Op::Compare(Test { left, right, .. })
            | Op::Array { count: left, length: right, .. } => {
                [left, right].into_iter().for_each($visit)
            }
            Op::Select(Test { left, right, .. }, then, otherwise) => {
                [left, right, then, otherwise].into_iter().for_each($visit)
            }
            Op::Load(_, _, Address { base, index, .. }) => {
                $visit(base);
                if let Some((index, _)) = index {
                    $visit(index);
                }
            }
            Op::Store { address: Address { base, index, .. }, value, .. } => {
                $visit(base);
                if let Some((index, _)) = index {
                    $visit(index);
                }
                $visit(value);
            }
            Op::Record(_, operands) | Op::Call(_, operands) | Op::Foreign(_, _, operands) => {
                operands.into_iter().for_each($visit)
            }
            Op::Collect | Op::Landing => {}
        }
    };
}

macro_rules! walk_terminator {
    ($terminator:expr, $visit:ident) => {
        match $terminator {
            Terminator::Branch(Test { left, right, .. }, ..) => {
                [left, right].into_iter().for_each($visit)
            }
            Terminator::Switch { subject: operand, .. } | Terminator::Raise(operand) => {
                $visit(operand)
            }
            Terminator::Invoke { args: operands, .. }
            | Terminator::Return(operands)
            | Terminator::TailCall(_, operands) => operands.into_iter().for_each($visit),
            Terminator::Jump(_) | Terminator::Unreachable => {}
        }
    };
}

impl Op {
    /// Calls `visit` on each operand, from left to right.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        let mut visit = |operand: &Operand| visit(*operand);
        walk_op!(self, visit)
    }

    /// Lets `edit` change each operand.
    pub fn for_each_operand_mut(&mut self, mut edit: impl FnMut(&mut Operand)) {
        walk_op!(self, edit)
    }

    /// Whether `test` holds of every operand.
    pub fn all_operands(&self, mut test: impl FnMut(Operand) -> bool) -> bool {
        let mut holds = true;
        self.for_each_operand(|operand| holds = holds && test(operand));
        holds
    }

    /// Whether it is a call, to a function or to C.
    pub fn is_call(&self) -> bool {
        matches!(self, Op::Call(..) | Op::Foreign(..) | Op::Collect)
    }

    /// The function that it calls, if any.
    pub fn callee(&self) -> Option<Name> {
        if let Op::Call(callee, _) = self { Some(*callee) } else { None }
    }
}

impl Terminator {
    /// Calls `visit` on each operand, from left to right.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        let mut visit = |operand: &Operand| visit(*operand);
        walk_terminator!(self, visit)
    }

    /// Lets `edit` change each operand.
    pub fn for_each_operand_mut(&mut self, mut edit: impl FnMut(&mut Operand)) {
        walk_terminator!(self, edit)
    }

    /// The function that it calls, if any.
    pub fn callee(&self) -> Option<Name> {
        match self {
            Terminator::Invoke { callee, .. } | Terminator::TailCall(callee, _) => Some(*callee),
            _ => None,
        }
    }

    /// The blocks that it can go to, in the order written. One may come more than once.
    #[inline]
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Block> {
        let (cases, others): (&[(i64, Block)], _) = match *self {
            Terminator::Jump(target) => (&[], [Some(target), None]),
            Terminator::Branch(_, first, second)
            | Terminator::Invoke { next: first, handler: second, .. } => {
                (&[], [Some(first), Some(second)])
            }
            Terminator::Switch { ref cases, default, .. } => (cases, [Some(default), None]),
            _ => (&[], [None, None]),
        };
        cases.iter().map(|&(_, target)| target).chain(others.into_iter().flatten())
    }

    /// Lets `edit` change each successor. Their phis are the caller's to mend.
    pub fn for_each_successor_mut(&mut self, mut edit: impl FnMut(&mut Block)) {
        match self {
            Terminator::Jump(target) => edit(target),
            Terminator::Branch(_, first, second)
            | Terminator::Invoke { next: first, handler: second, .. } => {
                edit(first);
                edit(second);
            }
            Terminator::Switch { cases, default, .. } => {
                cases.iter_mut().for_each(|(_, target)| edit(target));
                edit(default);
            }
            _ => {}
        }
    }

    /// Makes it go to `new` wherever it went to `old`. The phis of both are the caller's to mend.
    pub fn retarget(&mut self, old: Block, new: Block) {
        self.for_each_successor_mut(|target| *target = if *target == old { new } else { *target });
    }
}
