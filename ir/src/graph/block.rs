//! Basic blocks: their phis, and how they end.

use la_arena::Idx;
use pipeline_framework::{Name, Span, Symbol};

use super::instruction::{Inst, Op, Operand, Test, Value};

/// The index of a block in its function.
pub type Block = Idx<BlockData>;

/// A basic block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockData {
    /// A word for what the block is, such as `loop`, if there is one.
    pub name: Option<Symbol>,
    /// Whether it is expected to run seldom, if ever. That guides optimisation, and means nothing.
    pub is_cold: bool,
    /// The values that depend on where control came from, all assigned at once.
    pub phis: Vec<Phi>,
    /// The instructions.
    pub insts: Vec<Inst>,
    /// Where control goes next.
    pub terminator: Terminator,
    /// Where the terminator was written.
    pub span: Span,
}

impl BlockData {
    /// The number of its phis and instructions, and one for the terminator.
    pub fn size(&self) -> usize {
        self.phis.len() + self.insts.len() + 1
    }

    /// Whether it is a successor of a [`Terminator::Invoke`].
    pub fn is_landing(&self) -> bool {
        self.insts.first().is_some_and(|inst| matches!(inst.op, Op::Landing))
    }

    /// Whether it ends in a raise or in `unreachable`, as the failure of a check does.
    pub fn is_failure(&self) -> bool {
        matches!(self.terminator, Terminator::Raise(_) | Terminator::Unreachable)
    }

    /// Whether it calls a function, which no register outlives.
    pub fn has_call(&self) -> bool {
        self.terminator.callee().is_some() || self.insts.iter().any(|inst| inst.op.is_call())
    }

    /// The values that its phis and instructions assign, in order.
    pub fn results(&self) -> impl Iterator<Item = Value> {
        let of_insts = self.insts.iter().flat_map(|inst| inst.results.iter().copied());
        self.phis.iter().map(|phi| phi.result).chain(of_insts)
    }

    /// Calls `visit` on the operands of its phis, instructions and terminator.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        self.phis.iter().flat_map(|phi| &phi.incoming).for_each(|&(_, operand)| visit(operand));
        self.insts.iter().for_each(|inst| inst.op.for_each_operand(&mut visit));
        self.terminator.for_each_operand(visit);
    }

    /// Lets `edit` change the operands of its phis, instructions and terminator.
    pub fn for_each_operand_mut(&mut self, mut edit: impl FnMut(&mut Operand)) {
        let incoming = self.phis.iter_mut().flat_map(|phi| &mut phi.incoming);
        incoming.for_each(|(_, operand)| edit(operand));
        self.insts.iter_mut().for_each(|inst| inst.op.for_each_operand_mut(&mut edit));
        self.terminator.for_each_operand_mut(edit);
    }
}

/// A value chosen by the block that control came from.
#[derive(Clone, Debug)]
pub struct Phi {
    /// The value defined.
    pub result: Value,
    /// One operand for each distinct predecessor.
    pub incoming: Vec<(Block, Operand)>,
}

impl Phi {
    /// Takes out the operand for `predecessor`.
    pub fn remove(&mut self, predecessor: Block) -> Option<Operand> {
        let index = self.incoming.iter().position(|&(block, _)| block == predecessor)?;
        Some(self.incoming.remove(index).1)
    }

    /// The operand chosen when control comes from `predecessor`.
    pub fn operand_from(&self, predecessor: Block) -> Option<Operand> {
        self.incoming.iter().find(|(block, _)| *block == predecessor).map(|&(_, operand)| operand)
    }
}

/// How a block ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Terminator {
    /// Goes to a block.
    Jump(Block),
    /// Goes to the first block if the test holds, and otherwise to the second.
    Branch(Test, Block, Block),
    /// Goes to the block for an integer.
    Switch {
        /// The integer.
        subject: Operand,
        /// Distinct integers and their blocks.
        cases: Vec<(i64, Block)>,
        /// The block for any other integer.
        default: Block,
    },
    /// A call with a handler. Each successor has no other predecessor and no phis, and starts
    /// with [`Op::Landing`].
    Invoke {
        /// The function called.
        callee: Name,
        /// Its arguments.
        args: Vec<Operand>,
        /// Where to go when it returns.
        next: Block,
        /// Where to go when it raises.
        handler: Block,
    },
    /// Returns to the caller.
    Return(Vec<Operand>),
    /// Returns what the callee returns, without using stack. The callee has this function's result
    /// types, or never returns.
    TailCall(Name, Vec<Operand>),
    /// Raises a pointer to the caller.
    Raise(Operand),
    /// No run gets here.
    Unreachable,
}
