//! Post-dominators: `a` post-dominates `b` when every path from `b` to an exit passes through `a`.
//!
//! They are the dominators of the reversed graph, entered from one extra node that follows every
//! exit. A loop that no path leaves is given an exit of its own.

use super::control_flow::{ControlFlow, Graph};
use super::dominators::Dominators;
use super::table::{Id, Lists, Table};

/// The post-dominator tree of the reachable nodes.
#[derive(Clone, Debug)]
pub struct PostDominators<N> {
    reversed: ControlFlow<N>,
    tree: Dominators<N>,
    end: N,
}

impl<N: Id> PostDominators<N> {
    /// Finds the post-dominators of `flow`.
    pub fn new(flow: &ControlFlow<N>) -> Self {
        let graph = Reversed { flow, exits: exits(flow) };
        let reversed = ControlFlow::new(&graph);
        PostDominators { tree: Dominators::new(&reversed), reversed, end: graph.entry() }
    }

    /// The closest other node that post-dominates `node`, if there is one.
    pub fn immediate(&self, node: N) -> Option<N> {
        self.tree.immediate(node).filter(|&node| node != self.end)
    }

    /// Whether `later` post-dominates `earlier`.
    pub fn post_dominates(&self, later: N, earlier: N) -> bool {
        self.tree.dominates(later, earlier)
    }

    /// For each node, the branches that decide whether it runs.
    pub fn control_dependences(&self) -> Lists<N, N> {
        self.tree.frontiers(&self.reversed)
    }
}

/// The nodes without successors, and the last node of each region that reaches none of those.
fn exits<N: Id>(flow: &ControlFlow<N>) -> Vec<N> {
    let nodes = flow.reverse_postorder().iter().copied();
    let true_exits = nodes.clone().filter(|&node| flow.successors(node).is_empty());
    let mut reaches_exit = Table::new(flow.node_count(), false);
    let (mut exits, mut pending) = (Vec::new(), Vec::new());
    for candidate in true_exits.chain(nodes.rev()) {
        if !reaches_exit[candidate] {
            exits.push(candidate);
            pending.push(candidate);
        }
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reaches_exit[node], true) {
                pending.extend(flow.predecessors(node));
            }
        }
    }
    exits
}

struct Reversed<'a, N> {
    flow: &'a ControlFlow<N>,
    exits: Vec<N>,
}

impl<N: Id> Graph for Reversed<'_, N> {
    type Node = N;

    fn node_count(&self) -> usize {
        self.flow.node_count() + 1
    }

    fn entry(&self) -> N {
        N::from_index(self.flow.node_count())
    }

    fn for_each_successor(&self, node: N, visit: impl FnMut(N)) {
        let sources = if node == self.entry() { &self.exits } else { self.flow.predecessors(node) };
        sources.iter().copied().for_each(visit);
    }
}
