//! Adding blocks on edges, and removing those that no edge reaches.

use pipeline_framework::{Map, OrderedSet};

use crate::flow::Id;
use crate::graph::analysis::ControlFlow;
use crate::graph::function::{Block, BlockData, Function};
use crate::graph::instruction::Terminator;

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
                middles.entry((from, to)).or_insert_with(|| self.new_block(None, span, jump));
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

    /// Removes the blocks that the entry does not reach, and the phi operands for edges that are
    /// gone. Call it after changing terminators. Says whether any block went.
    ///
    /// The blocks that stay are numbered afresh, in reverse postorder.
    pub fn remove_unreachable_blocks(&mut self) -> bool {
        let flow = ControlFlow::new(self);
        let renumbered = |block| Block::from_index(flow.position(block).unwrap_or(0) as usize);
        let mut leads_to = self.block_table(None);
        for &block in flow.reverse_postorder() {
            flow.predecessors(block).iter().for_each(|&from| leads_to[from] = Some(block));
            let data = &mut self[block];
            data.terminator.for_each_successor_mut(|target| *target = renumbered(*target));
            for phi in &mut data.phis {
                phi.incoming.retain(|&(from, _)| leads_to[from] == Some(block));
                phi.incoming.iter_mut().for_each(|(from, _)| *from = renumbered(*from));
                phi.incoming.sort_by_key(|&(from, _)| from);
            }
        }
        let order = flow.reverse_postorder();
        if !order.iter().copied().eq(self.block_ids()) {
            let old = std::mem::take(&mut self.blocks).into_iter();
            let mut old: Vec<Option<BlockData>> = old.map(|(_, data)| Some(data)).collect();
            self.blocks = order.iter().filter_map(|block| old[block.index()].take()).collect();
        }
        order.len() < flow.node_count()
    }
}
