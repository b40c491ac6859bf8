//! Pictures of a program, which `pipeline explore` draws and `--emit dot` gives to Graphviz.

use crate::span::Span;

/// One picture of one function. See [`Language::graphs`](crate::Language::graphs).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Graph {
    /// The function, as [`PrintOptions::function`](crate::PrintOptions::function) selects it.
    pub function: String,
    /// What it shows, such as `control flow` or `interference`.
    pub title: &'static str,
    /// Its nodes. If it has [`Flow`](EdgeKind::Flow) edges, the first is the entry.
    pub nodes: Vec<GraphNode>,
    /// Its edges.
    pub edges: Vec<GraphEdge>,
}

/// A block, a variable, or whatever else a [`Graph`] is made of.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GraphNode {
    /// Its name.
    pub label: String,
    /// What it holds, such as a block's instructions.
    pub lines: Vec<String>,
    /// The source that it stands for.
    pub span: Span,
    /// Such as a register. Nodes of one class have one colour.
    pub class: Option<String>,
    /// The number of loops that it is in.
    pub loop_depth: u32,
    /// Whether it was left without a register.
    pub is_spilled: bool,
}

/// A line between two nodes, which are given by their positions in [`Graph::nodes`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GraphEdge {
    /// Where it starts.
    pub from: usize,
    /// Where it ends.
    pub to: usize,
    /// What it means.
    pub kind: EdgeKind,
    /// Such as the outcome of a test. It may be empty.
    pub label: String,
}

/// The meaning of a [`GraphEdge`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeKind {
    /// Control may pass from the one to the other.
    Flow,
    /// The same, to the head of a loop from within it.
    Back,
    /// The one is the other's immediate dominator.
    Dominates,
    /// The two cannot share a register.
    Interferes,
    /// A move between the two is left in the code.
    Move,
    /// A move between the two is gone, since they share a register.
    Coalesced,
}

impl Graph {
    /// A graph with no nodes yet.
    pub fn new(function: impl ToString, title: &'static str) -> Graph {
        Graph { function: function.to_string(), title, nodes: Vec::new(), edges: Vec::new() }
    }

    /// Adds a node after the others, and lends it out for its other fields to be set.
    pub fn add_node(&mut self, label: impl ToString) -> &mut GraphNode {
        self.nodes.push_mut(GraphNode { label: label.to_string(), ..GraphNode::default() })
    }

    /// Adds an edge, and lends it out for its label to be set.
    pub fn add_edge(&mut self, from: usize, to: usize, kind: EdgeKind) -> &mut GraphEdge {
        self.edges.push_mut(GraphEdge { from, to, kind, label: String::new() })
    }
}
