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
        // A subtree takes two steps for each of its nodes.
        let mut interval = Table::new(flow.node_count(), (u32::MAX, 0));
        for &node in order.iter().rev() {
            interval[node].1 += 2;
            parent[node].into_iter().for_each(|above| interval[above].1 += interval[node].1);
        }
        // Children are placed in order, at their parent's next free step. That ends at its last.
        let mut walk = vec![Visit::Enter(order[0]); 2 * order.len()];
        for &node in order {
            let (start, steps) =
                (parent[node].map_or(0, |above| interval[above].1), interval[node].1);
            parent[node].into_iter().for_each(|above| interval[above].1 += steps);
            interval[node] = (start, start + 1);
            walk[start as usize] = Visit::Enter(node);
            walk[(start + steps - 1) as usize] = Visit::Leave(node);
        }
        Dominators { parent, walk, interval }
    }

    /// The closest other node that dominates `node`. The entry has none.
    pub fn immediate(&self, node: N) -> Option<N> {
        self.parent[node]
    }

    /// The nodes whose immediate dominator is `node`, in reverse postorder.
    pub fn children(&self, node: N) -> impl Iterator<Item = N> {
        let after = |step: u32| match self.walk.get(step as usize + 1) {
            Some(&Visit::Enter(child)) => Some(child),
            _ => None,
        };
        std::iter::successors(after(self.interval[node].0), move |&child| {
            after(self.interval[child].1)
        })
    }

    /// Whether `above` dominates `below`. A node dominates itself, and every unreachable node.
    #[inline]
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
    let start = |(index, &(_, parent)): (usize, &(N, N))| {
        let parent = number[parent];
        Numbered { dominator: parent, semi: index, ancestor: parent, least: index }
    };
    let mut nodes: Vec<Numbered> = tree.iter().enumerate().map(start).collect();
    let mut path = Vec::new();
    for current in (1..tree.len()).rev() {
        for &predecessor in flow.predecessors(tree[current].0) {
            let least = least_above(&mut nodes, &mut path, number[predecessor], current);
            nodes[current].semi = nodes[current].semi.min(least);
        }
        nodes[current].least = nodes[current].semi;
    }

    let mut result = Table::new(flow.node_count(), None);
    for current in 1..tree.len() {
        while nodes[current].dominator > nodes[current].semi {
            nodes[current].dominator = nodes[nodes[current].dominator].dominator;
        }
        result[tree[current].0] = Some(tree[nodes[current].dominator].0);
    }
    result
}

/// One node of the spanning tree.
struct Numbered {
    dominator: usize,
    semi: usize,
    /// An ancestor, once the finished part of the tree has had its paths compressed.
    ancestor: usize,
    /// The least semidominator on the way there.
    least: usize,
}

/// The least semidominator of `start` and those of its ancestors numbered above `limit`.
#[inline]
fn least_above(nodes: &mut [Numbered], path: &mut Vec<usize>, start: usize, limit: usize) -> usize {
    let mut top = start;
    while nodes[top].ancestor > limit {
        path.push(top);
        top = nodes[top].ancestor;
    }
    while let Some(node) = path.pop() {
        let Numbered { ancestor, least, .. } = nodes[nodes[node].ancestor];
        (nodes[node].ancestor, nodes[node].least) = (ancestor, nodes[node].least.min(least));
    }
    nodes[start].least
}
