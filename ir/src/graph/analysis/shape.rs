//! A function as a [`Graph`], which opens the analyses of [`flow`] to it.

use crate::flow::{self, Access, Graph, Table, Variables};
use crate::graph::block::Block;
use crate::graph::function::Function;
use crate::graph::instruction::{Operand, Value};

/// The edges of a function, and its blocks in reverse postorder.
pub type ControlFlow = flow::ControlFlow<Block>;
/// The dominator tree of a function.
pub type Dominators = flow::Dominators<Block>;
/// The post-dominator tree of a function.
pub type PostDominators = flow::PostDominators<Block>;
/// The loops of a function.
pub type Loops = flow::Loops<Block>;
/// One of the [`Loops`].
pub type Loop = flow::Loop<Block>;
/// Where the values of a function are live.
pub type Liveness = flow::Liveness<Block, Value>;

impl Function {
    /// Whether some block leads to itself or to an earlier one, as one does in every cycle.
    pub fn goes_backwards(&self) -> bool {
        self.blocks.iter().any(|(block, data)| data.terminator.successors().any(|it| it <= block))
    }

    /// The number of edges into each block.
    pub fn edge_counts(&self) -> Table<Block, u32> {
        let mut counts = self.block_table(0);
        self.blocks
            .values()
            .flat_map(|it| it.terminator.successors())
            .for_each(|it| counts[it] += 1);
        counts
    }

    /// A table with `initial` for each block.
    pub fn block_table<T: Clone>(&self, initial: T) -> Table<Block, T> {
        Table::new(self.blocks.len(), initial)
    }

    /// A table with `initial` for each value.
    pub fn value_table<T: Clone>(&self, initial: T) -> Table<Value, T> {
        Table::new(self.values.len(), initial)
    }
}

impl Graph for Function {
    type Node = Block;

    fn node_count(&self) -> usize {
        self.blocks.len()
    }

    fn for_each_successor(&self, block: Block, visit: impl FnMut(Block)) {
        self[block].terminator.successors().for_each(visit);
    }
}

impl Variables for Function {
    type Variable = Value;

    fn variable_count(&self) -> usize {
        self.values.len()
    }

    fn for_each_access(&self, block: Block, mut visit: impl FnMut(Value, Access<Block>)) {
        let mut access = |operand: Operand, access| {
            if let Operand::Value(value) = operand {
                visit(value, access);
            }
        };
        if block == self.entry() {
            self.params.iter().for_each(|&param| access(param.into(), Access::Write));
        }
        for phi in &self[block].phis {
            for &(predecessor, operand) in &phi.incoming {
                access(operand, Access::ReadAfter(predecessor));
            }
            access(phi.result.into(), Access::Write);
        }
        for inst in &self[block].insts {
            inst.op.for_each_operand(|operand| access(operand, Access::Read));
            inst.results.iter().for_each(|&result| access(result.into(), Access::Write));
        }
        self[block].terminator.for_each_operand(|operand| access(operand, Access::Read));
    }
}
