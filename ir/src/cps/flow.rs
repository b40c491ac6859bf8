//! The graph of a function's continuations, and which of them dominate which.

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};
use pipeline_framework::{Map, Name};
use smallvec::SmallVec;

use super::terminals::Target;

/// The edges between a function's continuations, which it knows by their place in the body.
#[derive(Clone, Debug)]
pub struct Flow {
    places: Map<Name, usize>,
    successors: Vec<SmallVec<[usize; 2]>>,
    predecessors: Vec<SmallVec<[usize; 2]>>,
}

impl Flow {
    pub(super) fn new(
        names: impl Iterator<Item = Name>,
        targets: impl Fn(usize, &mut dyn FnMut(Target)),
    ) -> Flow {
        let places: Map<Name, usize> = names.zip(0..).collect();
        let mut successors = vec![SmallVec::new(); places.len()];
        let mut predecessors = successors.clone();
        for (from, successors) in successors.iter_mut().enumerate() {
            targets(from, &mut |target| {
                if let Some(&to) = target.local().and_then(|name| places.get(&name)) {
                    successors.push(to);
                    predecessors[to].push(from);
                }
            });
        }
        Flow { places, successors, predecessors }
    }

    /// The place of `target` in the body, if it is one of the function's own continuations.
    pub fn place(&self, target: Target) -> Option<usize> {
        self.places.get(&target.local()?).copied()
    }

    /// Where control can go from `place`, once for each edge.
    pub fn successors(&self, place: usize) -> &[usize] {
        &self.successors[place]
    }

    /// Where control can come to `place` from, once for each edge.
    pub fn predecessors(&self, place: usize) -> &[usize] {
        &self.predecessors[place]
    }

    /// The continuations that a run can reach, in reverse postorder: only loops lead backwards.
    pub fn order(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.successors.len());
        let mut seen = vec![false; self.successors.len()];
        let mut stack = vec![(0, self.successors[0].iter())];
        seen[0] = true;
        while let Some((place, rest)) = stack.last_mut() {
            match rest.next_back() {
                Some(&next) if seen[next] => {}
                Some(&next) => {
                    seen[next] = true;
                    stack.push((next, self.successors[next].iter()));
                }
                None => {
                    order.push(*place);
                    stack.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// The dominator tree.
    pub fn dominators(&self) -> Dominators {
        let edges = self.successors.iter().enumerate();
        let edges = edges.flat_map(|(from, all)| all.iter().map(move |&to| (from, to)));
        Dominators::new(self.successors.len(), edges)
    }
}

/// For each node of a graph, the nearest node that is on every path to it from node zero.
#[derive(Clone, Debug)]
pub struct Dominators {
    parents: Vec<Option<usize>>,
    children: Vec<Vec<usize>>,
}

impl Dominators {
    /// The dominators of a graph of `count` nodes, one at least.
    pub fn new(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Dominators {
        let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
        let nodes: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
        graph.extend_with_edges(edges.map(|(from, to)| (nodes[from], nodes[to])));
        let found = simple_fast(&graph, nodes[0]);
        let parent = |&node| found.immediate_dominator(node).map(NodeIndex::index);
        let parents: Vec<_> = nodes.iter().map(parent).collect();
        let mut children = vec![Vec::new(); count];
        for (node, parent) in parents.iter().enumerate() {
            parent.iter().for_each(|&parent| children[parent].push(node));
        }
        Dominators { parents, children }
    }

    /// The nearest dominator of `node`, unless it is node zero or out of reach.
    pub fn parent(&self, node: usize) -> Option<usize> {
        self.parents[node]
    }

    /// The nodes whose nearest dominator is `node`.
    pub fn children(&self, node: usize) -> &[usize] {
        &self.children[node]
    }
}
