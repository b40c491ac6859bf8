//! Edges in both directions, and the depth-first orders that the other analyses start from.

use std::ops::Range;

use super::table::{Id, Table};

/// A directed graph whose nodes are numbered from zero.
pub trait Graph {
    /// A node: usually a basic block.
    type Node: Id;

    /// The number of nodes.
    fn node_count(&self) -> usize;

    /// Where control starts.
    fn entry(&self) -> Self::Node {
        Self::Node::from_index(0)
    }

    /// Calls `visit` on each successor of `node`. Repeats are allowed.
    fn for_each_successor(&self, node: Self::Node, visit: impl FnMut(Self::Node));
}

/// The part of a [`Graph`] that its entry reaches. Other nodes have no edges here.
#[derive(Clone, Debug)]
pub struct ControlFlow<N> {
    nodes: Table<N, Place>,
    /// The successors of every node, and then the predecessors of every node.
    neighbours: Vec<N>,
    order: Vec<N>,
    /// The nodes in depth-first preorder, each with the node that it was found from.
    pub(super) spanning_tree: Vec<(N, N)>,
}

/// Where one node is in the order, and where its neighbours are listed.
#[derive(Clone, Debug, Default)]
struct Place {
    position: Option<u32>,
    successors: Range<u32>,
    predecessors: Range<u32>,
}

impl<N: Id> ControlFlow<N> {
    /// Explores `graph`.
    pub fn new(graph: &impl Graph<Node = N>) -> Self {
        let count = graph.node_count();
        let mut flow = ControlFlow {
            nodes: Table::new(count, Place::default()),
            neighbours: Vec::with_capacity(4 * count),
            order: Vec::with_capacity(count),
            spanning_tree: Vec::with_capacity(count),
        };
        flow.search(graph);
        flow.list_predecessors();
        flow
    }

    /// Goes depth first, from each node's last successor to its first. For now a node's `position`
    /// only says that it was found, and its `predecessors` end at their number.
    fn search(&mut self, graph: &impl Graph<Node = N>) {
        let mut last_source = Table::new(graph.node_count(), None);
        let mut path: Vec<(N, Range<u32>)> = Vec::with_capacity(graph.node_count());
        let mut found = Some((graph.entry(), graph.entry()));
        loop {
            if let Some((node, parent)) = found.take() {
                self.spanning_tree.push((node, parent));
                let start = self.neighbours.len() as u32;
                graph.for_each_successor(node, |successor| {
                    if last_source[successor].replace(node) != Some(node) {
                        self.neighbours.push(successor);
                        self.nodes[successor].predecessors.end += 1;
                    }
                });
                self.nodes[node].position = Some(0);
                self.nodes[node].successors = start..self.neighbours.len() as u32;
                path.push((node, self.nodes[node].successors.clone()));
            }
            let Some((node, edges)) = path.last_mut() else { return self.order.reverse() };
            let mut successors = edges.rev().map(|edge| self.neighbours[edge as usize]);
            found = successors.find(|&it| self.nodes[it].position.is_none()).zip(Some(*node));
            if found.is_none() {
                self.order.extend(path.pop().map(|(node, _)| node));
            }
        }
    }

    fn list_predecessors(&mut self) {
        let mut end = self.neighbours.len() as u32;
        for (position, &node) in (0..).zip(&self.order) {
            let place = &mut self.nodes[node];
            place.position = Some(position);
            end += std::mem::replace(&mut place.predecessors, end..end).end;
        }
        self.neighbours.extend_from_within(..);
        for &node in &self.order {
            for edge in self.nodes[node].successors.clone() {
                let listed = &mut self.nodes[self.neighbours[edge as usize]].predecessors;
                self.neighbours[listed.end as usize] = node;
                listed.end += 1;
            }
        }
    }

    #[inline]
    fn listed(&self, range: &Range<u32>) -> &[N] {
        &self.neighbours[range.start as usize..range.end as usize]
    }

    /// The number of nodes in the graph, reachable or not.
    pub fn node_count(&self) -> usize {
        self.nodes.iter().len()
    }

    /// The reachable nodes, each before its successors except around a cycle.
    pub fn reverse_postorder(&self) -> &[N] {
        &self.order
    }

    /// The place of `node` in [`reverse_postorder`](Self::reverse_postorder), if it is reachable.
    pub fn position(&self, node: N) -> Option<u32> {
        self.nodes[node].position
    }

    /// Whether the entry reaches `node`.
    pub fn is_reachable(&self, node: N) -> bool {
        self.position(node).is_some()
    }

    /// Whether an edge goes backwards in reverse postorder. Every cycle has one that does.
    pub fn is_retreating(&self, from: N, to: N) -> bool {
        self.position(to) <= self.position(from)
    }

    /// The distinct successors of `node`.
    #[inline]
    pub fn successors(&self, node: N) -> &[N] {
        self.listed(&self.nodes[node].successors)
    }

    /// The distinct predecessors of `node`, in reverse postorder.
    #[inline]
    pub fn predecessors(&self, node: N) -> &[N] {
        self.listed(&self.nodes[node].predecessors)
    }
}
