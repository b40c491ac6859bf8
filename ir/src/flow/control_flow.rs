//! Edges in both directions, and the depth-first orders that the other analyses start from.

use super::table::{Id, Lists, Table};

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
    successors: Lists<N, N>,
    predecessors: Lists<N, N>,
    order: Vec<N>,
    position: Table<N, Option<u32>>,
    /// The nodes in depth-first preorder, each with the node that it was found from.
    pub(super) spanning_tree: Vec<(N, N)>,
    node_count: usize,
}

impl<N: Id> ControlFlow<N> {
    /// Explores `graph`.
    pub fn new(graph: &impl Graph<Node = N>) -> Self {
        enum Step<N> {
            Enter { node: N, parent: N },
            Leave(N),
        }
        let node_count = graph.node_count();
        let mut edges = Vec::with_capacity(2 * node_count);
        let mut order = Vec::with_capacity(node_count);
        let mut spanning_tree = Vec::with_capacity(node_count);
        let mut is_found = Table::new(node_count, false);
        let mut last_source = Table::new(node_count, None);
        let mut steps = vec![Step::Enter { node: graph.entry(), parent: graph.entry() }];
        while let Some(step) = steps.pop() {
            match step {
                Step::Leave(node) => order.push(node),
                Step::Enter { node, .. } if is_found[node] => {}
                Step::Enter { node, parent } => {
                    is_found[node] = true;
                    spanning_tree.push((node, parent));
                    steps.push(Step::Leave(node));
                    graph.for_each_successor(node, |successor| {
                        if last_source[successor].replace(node) != Some(node) {
                            edges.push((node, successor));
                            steps.push(Step::Enter { node: successor, parent: node });
                        }
                    });
                }
            }
        }
        order.reverse();

        let successors = Lists::new(node_count, &edges);
        let mut position = Table::new(node_count, None);
        edges.clear();
        for (index, &node) in order.iter().enumerate() {
            position[node] = Some(index as u32);
            edges.extend(successors[node].iter().map(|&successor| (successor, node)));
        }
        let predecessors = Lists::new(node_count, &edges);
        ControlFlow { successors, predecessors, order, position, spanning_tree, node_count }
    }

    /// The number of nodes in the graph, reachable or not.
    pub fn node_count(&self) -> usize {
        self.node_count
    }

    /// The reachable nodes, each before its successors except around a cycle.
    pub fn reverse_postorder(&self) -> &[N] {
        &self.order
    }

    /// The place of `node` in [`reverse_postorder`](Self::reverse_postorder), if it is reachable.
    pub fn position(&self, node: N) -> Option<u32> {
        self.position[node]
    }

    /// Whether the entry reaches `node`.
    pub fn is_reachable(&self, node: N) -> bool {
        self.position[node].is_some()
    }

    /// Whether an edge goes backwards in reverse postorder. Every cycle has one that does.
    pub fn is_retreating(&self, from: N, to: N) -> bool {
        self.position[to] <= self.position[from]
    }

    /// The distinct successors of `node`.
    pub fn successors(&self, node: N) -> &[N] {
        &self.successors[node]
    }

    /// The distinct predecessors of `node`, in reverse postorder.
    pub fn predecessors(&self, node: N) -> &[N] {
        &self.predecessors[node]
    }
}
