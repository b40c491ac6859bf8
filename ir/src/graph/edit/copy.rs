//! Copying blocks within a function.

use pipeline_framework::{Map, OrderedSet};

use super::values::Replacements;
use crate::graph::block::{Block, Terminator};
use crate::graph::function::Function;

impl Function {
    /// Copies `blocks`, and gives the copy of each. Edges between them become edges between the
    /// copies, and edges that leave them go to the same places. Nothing leads to the copies yet.
    /// Only one edge may lead to a landing, so a copied invoke gets its own.
    ///
    /// A copy assigns the same values as its original, so call [`repair`](Self::repair) when done.
    pub fn copy_blocks(&mut self, blocks: &[Block]) -> Map<Block, Block> {
        let mut blocks: OrderedSet<Block> = blocks.iter().copied().collect();
        for index in 0..blocks.len() {
            if let Terminator::Invoke { next, handler, .. } = self[blocks[index]].terminator {
                for landing in [next, handler].into_iter().filter(|&it| blocks.insert(it)) {
                    self.split_block(landing, 1);
                }
            }
        }
        let copies: Map<Block, Block> =
            blocks.iter().map(|&it| (it, self.blocks.alloc(self[it].clone()))).collect();
        let to_copy = |block: &mut Block| *block = copies.get(block).copied().unwrap_or(*block);
        for block in blocks {
            let copy = copies[&block];
            self[copy].terminator.for_each_successor_mut(to_copy);
            self[copy]
                .phis
                .iter_mut()
                .flat_map(|phi| &mut phi.incoming)
                .for_each(|it| to_copy(&mut it.0));
            let exits = self[block].terminator.successors().filter(|it| !copies.contains_key(it));
            for exit in exits.collect::<OrderedSet<_>>() {
                self.share_operands(exit, block, copy);
            }
        }
        copies
    }

    /// Makes the phis of `block` take from a new predecessor what they take from `model`.
    pub fn share_operands(&mut self, block: Block, model: Block, predecessor: Block) {
        for phi in &mut self[block].phis {
            phi.incoming.extend(phi.operand_from(model).map(|operand| (predecessor, operand)));
        }
    }

    /// Makes the function well formed and tidy again after edges have moved or blocks have been
    /// copied: it [restores SSA form](Self::restore_ssa), then [tidies](Self::tidy).
    pub fn repair(&mut self) {
        self.restore_ssa();
        self.join_up();
    }

    /// Removes unreachable blocks and phis that have no choice, and joins straight-line blocks.
    pub fn tidy(&mut self) {
        self.remove_unreachable_blocks();
        self.join_up();
    }

    fn join_up(&mut self) {
        let mut replacements = Replacements::default();
        replacements.insert_trivial_phis(self);
        replacements.apply(self);
        self.merge_blocks();
    }
}
