//! Finds the expression trees in a block.
//!
//! An instruction can be done as part of a later one if that is the only reader of its result, and
//! nothing in between changes what it reads.

use pipeline_ir::flow::Table;
use pipeline_ir::graph::{Block, Function, Op, Operand, Value};
use pipeline_ir::machine::Alias;

pub(super) struct Trees<'a> {
    function: &'a Function,
    /// How many times each value is written, and how many times read.
    accesses: Table<Value, (u32, u32)>,
    /// The first write of each value in the last block entered that writes it.
    writes: Table<Value, Option<(Block, usize)>>,
    block: Block,
    /// The last position to which each instruction can be put off.
    deadlines: Vec<usize>,
    is_covered: Vec<bool>,
    /// The position of the root of the present tree.
    root: usize,
}

impl<'a> Trees<'a> {
    pub fn new(function: &'a Function) -> Trees<'a> {
        let mut accesses = function.value_table((0, 0));
        let results = function.insts().flat_map(|inst| &inst.results);
        results.chain(&function.params).for_each(|&value| accesses[value].0 += 1);
        function.for_each_operand(|operand| {
            operand.as_value().into_iter().for_each(|value| accesses[value].1 += 1);
        });
        Trees {
            function,
            accesses,
            writes: function.value_table(None),
            block: function.entry(),
            deadlines: Vec::new(),
            is_covered: Vec::new(),
            root: 0,
        }
    }

    /// Starts on `block`, at its terminator.
    pub fn enter(&mut self, block: Block) {
        let insts = &self.function[block].insts;
        (self.block, self.root) = (block, insts.len());
        self.is_covered = vec![false; insts.len()];
        self.deadlines = vec![0; insts.len()];
        let (mut next_store, mut next_call) = (insts.len(), insts.len());
        for (position, inst) in insts.iter().enumerate().rev() {
            inst.results.iter().for_each(|&result| self.writes[result] = Some((block, position)));
            let is_mutable = matches!(inst.op, Op::Load(_, Alias::Class(_), _));
            let mut deadline = if is_mutable { next_store.min(next_call) } else { next_call };
            inst.op.for_each_operand(|operand| {
                deadline = deadline.min(self.position(operand).unwrap_or(deadline));
            });
            self.deadlines[position] = deadline;
            match inst.op {
                Op::Store { .. } => next_store = position,
                Op::Call(..) | Op::Foreign(..) => next_call = position,
                _ => {}
            }
        }
    }

    /// Makes the instruction at `position` the root, unless a later tree has covered it.
    pub fn start_tree(&mut self, position: usize) -> bool {
        self.root = position;
        !self.is_covered[position]
    }

    /// Whether `operand` is written once and read once, so that it can be overwritten for free.
    pub fn is_temporary(&self, operand: Operand) -> bool {
        operand.as_value().is_some_and(|value| self.accesses[value] == (1, 1))
    }

    /// The operation that computes `operand`, if it can be done as part of the root.
    pub fn subtree(&self, operand: Operand) -> Option<&'a Op> {
        let position = self.position(operand).filter(|_| self.is_temporary(operand))?;
        let can_wait = position < self.root && self.root <= self.deadlines[position];
        can_wait.then(|| &self.function[self.block].insts[position].op)
    }

    /// Notes that the [`subtree`](Self::subtree) of `operand` is done as part of the root.
    pub fn cover(&mut self, operand: Operand) {
        if let Some(position) = self.position(operand) {
            self.is_covered[position] = true;
        }
    }

    fn position(&self, operand: Operand) -> Option<usize> {
        let (block, position) = self.writes[operand.as_value()?]?;
        (block == self.block).then_some(position)
    }
}
