//! Dominators: `a` dominates `b` when every path from the entry to `b` passes through `a`.
//!
//! The algorithm is Georgiadis's Semi-NCA. The simpler iterative one takes quadratic time on a long
//! chain of tests that share one failure block, which is what bounds checks make.

use super::control_flow::ControlFlow;
use super::table::{Id, Lists, Table};

/// The dominator tree of the reachable nodes.
#[derive(Clone, Debug)]
pub struct Dominators<N> {
    parent: Table<N, Option<N>>,
    children: Lists<N, N>,
    walk: Vec<Visit<N>>,
    /// When the walk enters and leaves each node. A subtree is a nested interval.
    interval: Table<N, (u32, u32)>,
}

/// One step of a depth-first walk over the dominator tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit<N> {
    /// The node comes next, then all that it dominates.
    Enter(N),
    /// All that the node dominates is done.
    Leave(N),
}

impl<N: Id> Dominators<N> {
    /// Finds the dominators of `flow`.
    pub fn new(flow: &ControlFlow<N>) -> Self {
        let parent = immediate_dominators(flow);
        let order = flow.reverse_postorder();
        let edges: Vec<_> = order.iter().filter_map(|&node| Some((parent[node]?, node))).collect();
        let children = Lists::new(flow.node_count(), &edges);

        let mut interval = Table::new(flow.node_count(), (u32::MAX, 0));
        let mut walk = Vec::with_capacity(2 * order.len());
        let mut pending = vec![Visit::Enter(order[0])];
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Leave(node) => interval[node].1 = walk.len() as u32,
                Visit::Enter(node) => {
                    interval[node].0 = walk.len() as u32;
                    pending.push(Visit::Leave(node));
                    pending.extend(children[node].iter().rev().map(|&child| Visit::Enter(child)));
                }
            }
            walk.push(visit);
        }
        Dominators { parent, children, walk, interval }
    }

    /// The closest other node that dominates `node`. The entry has none.
    pub fn immediate(&self, node: N) -> Option<N> {
        self.parent[node]
    }

    /// The nodes whose immediate dominator is `node`, in reverse postorder.
    pub fn children(&self, node: N) -> &[N] {
        &self.children[node]
    }

    /// Whether `above` dominates `below`. A node dominates itself, and every unreachable node.
    pub fn dominates(&self, above: N, below: N) -> bool {
        let (outer, inner) = (self.interval[above], self.interval[below]);
        outer.0 <= inner.0 && inner.1 <= outer.1
    }

    /// The closest node that dominates both of two reachable nodes.
    pub fn common(&self, first: N, second: N) -> N {
        let mut ancestors = std::iter::successors(Some(first), |&node| self.parent[node]);
        ancestors.find(|&node| self.dominates(node, second)).unwrap_or(second)
    }

    /// A depth-first walk of the tree, for passes that keep scoped facts.
    pub fn walk(&self) -> &[Visit<N>] {
        &self.walk
    }

    /// Each node's dominance frontier: the joins where its dominance ends.
    pub fn frontiers(&self, flow: &ControlFlow<N>) -> Lists<N, N> {
        let mut pairs = Vec::new();
        let mut last_join = Table::new(flow.node_count(), None);
        for &join in flow.reverse_postorder() {
            for &predecessor in flow.predecessors(join) {
                let mut runner = Some(predecessor);
                while let Some(node) = runner
                    && runner != self.parent[join]
                    && last_join[node].replace(join) != Some(join)
                {
                    pairs.push((node, join));
                    runner = self.parent[node];
                }
            }
        }
        Lists::new(flow.node_count(), &pairs)
    }
}

/// Works on depth-first preorder numbers, in which an ancestor is always smaller.
fn immediate_dominators<N: Id>(flow: &ControlFlow<N>) -> Table<N, Option<N>> {
    let tree = &flow.spanning_tree;
    let mut number = Table::new(flow.node_count(), 0);
    for (index, &(node, _)) in tree.iter().enumerate() {
        number[node] = index;
    }
    let mut dominator: Vec<usize> = tree.iter().map(|&(_, parent)| number[parent]).collect();
    let mut semi: Vec<usize> = (0..tree.len()).collect();
    let mut forest = Forest { ancestor: dominator.clone(), least: semi.clone(), path: Vec::new() };
    for current in (1..tree.len()).rev() {
        for &predecessor in flow.predecessors(tree[current].0) {
            semi[current] = semi[current].min(forest.least_above(number[predecessor], current));
        }
        forest.least[current] = semi[current];
    }

    let mut result = Table::new(flow.node_count(), None);
    for current in 1..tree.len() {
        while dominator[current] > semi[current] {
            dominator[current] = dominator[dominator[current]];
        }
        result[tree[current].0] = Some(tree[dominator[current]].0);
    }
    result
}

/// The finished part of the spanning tree, with its paths compressed.
struct Forest {
    ancestor: Vec<usize>,
    least: Vec<usize>,
    path: Vec<usize>,
}

impl Forest {
    /// The least semidominator of `start` and those of its ancestors numbered above `limit`.
    fn least_above(&mut self, start: usize, limit: usize) -> usize {
        let mut top = start;
        while self.ancestor[top] > limit {
            self.path.push(top);
            top = self.ancestor[top];
        }
        while let Some(node) = self.path.pop() {
            let ancestor = self.ancestor[node];
            self.least[node] = self.least[node].min(self.least[ancestor]);
            self.ancestor[node] = self.ancestor[ancestor];
        }
        self.least[start]
    }
}
