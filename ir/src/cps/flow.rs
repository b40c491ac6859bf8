//! The graph of a function's continuations.

use pipeline_framework::{Map, Name};

use super::terminals::Target;
use crate::flow::{ControlFlow, Dominators, Graph, Lists};

/// The edges between a function's continuations, which it knows by their place in the body.
#[derive(Clone, Debug)]
pub struct Flow {
    count: usize,
    places: Map<Name, usize>,
    successors: Lists<usize, usize>,
    predecessors: Lists<usize, usize>,
}

impl Flow {
    pub(super) fn new(
        names: impl ExactSizeIterator<Item = Name>,
        targets: impl Fn(usize, &mut dyn FnMut(Target)),
    ) -> Flow {
        let count = names.len();
        let places: Map<Name, usize> = names.zip(0..).collect();
        let mut edges = Vec::with_capacity(2 * count);
        for from in 0..count {
            targets(from, &mut |target| {
                edges.extend(target.local().and_then(|name| Some((from, *places.get(&name)?))));
            });
        }
        let successors = Lists::new(count, &edges);
        edges.iter_mut().for_each(|edge| *edge = (edge.1, edge.0));
        Flow { count, places, successors, predecessors: Lists::new(count, &edges) }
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

    /// The number of edges that lead to `place`.
    pub fn arrivals(&self, place: usize) -> usize {
        self.predecessors[place].len()
    }

    /// The continuations that a run can reach, in reverse postorder: only loops lead backwards.
    pub fn order(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.count);
        let mut seen = vec![false; self.count];
        let mut stack = vec![(0, self.successors(0).iter())];
        seen[0] = true;
        while let Some((place, rest)) = stack.last_mut() {
            match rest.next_back() {
                Some(&next) if seen[next] => {}
                Some(&next) => {
                    seen[next] = true;
                    stack.push((next, self.successors(next).iter()));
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
    pub fn dominators(&self) -> Dominators<usize> {
        Dominators::new(&ControlFlow::new(self))
    }
}

impl Graph for Flow {
    type Node = usize;

    fn node_count(&self) -> usize {
        self.count
    }

    fn for_each_successor(&self, node: usize, visit: impl FnMut(usize)) {
        self.successors(node).iter().copied().for_each(visit);
    }
}
