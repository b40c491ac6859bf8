//! Adding blocks on edges, and removing those that no edge reaches.

use pipeline_framework::{Map, OrderedSet};

use super::values::Replacements;
use crate::flow::Id;
use crate::graph::analysis::ControlFlow;
use crate::graph::block::{Block, BlockData, Terminator};
use crate::graph::function::Function;

impl Function {
    /// Puts a fresh empty block on the edge from `from` to `to`, and returns it.
    ///
    /// The edges of an invoke cannot be split, and need not be: `to` is theirs alone, so it is
    /// returned instead. Add to it after its landing.
    pub fn split_edge(&mut self, from: Block, to: Block) -> Block {
        self.split_edges(&[(from, to)])[0]
    }

    /// Splits each of `edges` as [`split_edge`](Self::split_edge) does, in time linear in the size
    /// of their terminators and phis.
    pub fn split_edges(&mut self, edges: &[(Block, Block)]) -> Vec<Block> {
        let mut middles = Map::default();
        for &(from, to) in edges {
            if !self[to].is_landing() {
                let (span, jump) = (self[from].span, Terminator::Jump(to));
                let middle =
                    *middles.entry((from, to)).or_insert_with(|| self.new_block(None, span, jump));
                self[middle].is_cold = self[from].is_cold || self[to].is_cold;
            }
        }
        let middle = |from, to| middles.get(&(from, to)).copied();
        for from in edges.iter().map(|&(from, _)| from).collect::<OrderedSet<_>>() {
            self[from]
                .terminator
                .for_each_successor_mut(|to| *to = middle(from, *to).unwrap_or(*to));
        }
        for to in edges.iter().map(|&(_, to)| to).collect::<OrderedSet<_>>() {
            for (from, _) in self[to].phis.iter_mut().flat_map(|phi| &mut phi.incoming) {
                *from = middle(*from, to).unwrap_or(*from);
            }
        }
        edges.iter().map(|&(from, to)| middle(from, to).unwrap_or(to)).collect()
    }

    /// A block that runs just when control goes from `from` to `to`, and can be added to at its
    /// end: `from` if it goes nowhere else, and otherwise one from [`split_edge`](Self::split_edge).
    pub fn block_on_edge(&mut self, from: Block, to: Block) -> Block {
        if self[from].terminator == Terminator::Jump(to) { from } else { self.split_edge(from, to) }
    }

    /// Makes the phis of `block` take from `new` what they took from `old`.
    pub fn rename_predecessor(&mut self, block: Block, old: Block, new: Block) {
        let incoming = self[block].phis.iter_mut().flat_map(|phi| &mut phi.incoming);
        incoming.filter(|(from, _)| *from == old).for_each(|(from, _)| *from = new);
    }

    /// Moves the instructions of `block` from `index` on, and its terminator, to a fresh block that
    /// it then jumps to.
    pub fn split_block(&mut self, block: Block, index: usize) -> Block {
        let rest = self.new_block(None, self[block].span, Terminator::Unreachable);
        self[rest].is_cold = self[block].is_cold;
        self[rest].insts = self[block].insts.split_off(index);
        self[rest].terminator =
            std::mem::replace(&mut self[block].terminator, Terminator::Jump(rest));
        for target in self[rest].terminator.successors().collect::<OrderedSet<_>>() {
            self.rename_predecessor(target, block, rest);
        }
        rest
    }

    /// Removes the blocks that the entry does not reach, and the phi operands for edges that are
    /// gone. Call it after changing terminators. Says whether any block went.
    ///
    /// The blocks that stay are numbered afresh, in reverse postorder.
    pub fn remove_unreachable_blocks(&mut self) -> bool {
        let flow = ControlFlow::new(self);
        let mut leads_to = self.block_table(None);
        for &block in flow.reverse_postorder() {
            flow.predecessors(block).iter().for_each(|&from| leads_to[from] = Some(block));
            for phi in &mut self[block].phis {
                phi.incoming.retain(|&(from, _)| leads_to[from] == Some(block));
                phi.incoming.sort_by_key(|&(from, _)| flow.position(from));
            }
        }
        self.reorder_blocks(flow.reverse_postorder());
        self.blocks.len() < flow.node_count()
    }

    /// Joins each block that is only ever jumped to from one other onto that one, and says whether
    /// there was any. The function must have no unreachable blocks.
    pub fn merge_blocks(&mut self) -> bool {
        let edge_counts = self.edge_counts();
        let mut merged_into = self.block_table(None);
        let mut replacements = Replacements::default();
        let is_merged = |from: &BlockData| match from.terminator {
            Terminator::Jump(next) => Some(next).filter(|&next| edge_counts[next] == 1),
            _ => None,
        };
        self.blocks.values().filter_map(is_merged).for_each(|next| merged_into[next] = Some(next));
        let kept: Vec<Block> = self.block_ids().filter(|&it| merged_into[it].is_none()).collect();
        if kept.len() == self.blocks.len() {
            return false;
        }
        for &block in &kept {
            while let Some(next) = is_merged(&self[block]) {
                merged_into[next] = Some(block);
                self[next]
                    .phis
                    .iter()
                    .for_each(|phi| replacements.insert(phi.result, phi.incoming[0].1));
                let insts = std::mem::take(&mut self[next].insts);
                self[block].insts.extend(insts);
                self[block].terminator =
                    std::mem::replace(&mut self[next].terminator, Terminator::Unreachable);
                self[block].span = self[next].span;
            }
        }
        for phi in self.blocks.values_mut().flat_map(|block| &mut block.phis) {
            phi.incoming
                .iter_mut()
                .for_each(|(from, _)| *from = merged_into[*from].unwrap_or(*from));
        }
        self.reorder_blocks(&kept);
        replacements.apply(self);
        true
    }

    /// Keeps the blocks in `order`, which mention no others, and numbers them afresh.
    pub(crate) fn reorder_blocks(&mut self, order: &[Block]) {
        if order.iter().copied().eq(self.block_ids()) {
            return;
        }
        let mut renumbered = self.block_table(self.entry());
        order.iter().zip(self.block_ids()).for_each(|(&old, new)| renumbered[old] = new);
        let old = std::mem::take(&mut self.blocks).into_iter();
        let mut old: Vec<Option<BlockData>> = old.map(|(_, data)| Some(data)).collect();
        self.blocks = order.iter().filter_map(|block| old[block.index()].take()).collect();
        for data in self.blocks.values_mut() {
            data.terminator.for_each_successor_mut(|target| *target = renumbered[*target]);
            for (from, _) in data.phis.iter_mut().flat_map(|phi| &mut phi.incoming) {
                *from = renumbered[*from];
            }
        }
    }

    /// Whether every block but the entry has a predecessor before it. Then all are reachable, and
    /// each comes after those that dominate it.
    pub(crate) fn is_ordered(&self) -> bool {
        let mut is_reached = self.block_table(false);
        is_reached[self.entry()] = true;
        self.blocks.iter().all(|(block, data)| {
            let was_reached = is_reached[block];
            data.terminator.successors().for_each(|target| is_reached[target] = true);
            was_reached
        })
    }
}
