//! The graph of a function's continuations.

use pipeline_framework::{Map, Name};

use super::terminals::Target;
use crate::flow::{ControlFlow, Dominators, Graph, Lists};

/// The edges between a function's continuations, which it knows by their place in the body.
#[derive(Clone, Debug)]
pub struct Flow {
    places: Map<Name, usize>,
    successors: Lists<usize, usize>,
    arrivals: Vec<usize>,
}

impl Flow {
    pub(super) fn new(
        names: impl ExactSizeIterator<Item = Name>,
        targets: impl Fn(usize, &mut dyn FnMut(Target)),
    ) -> Flow {
        let mut arrivals = vec![0; names.len()];
        let places: Map<Name, usize> = names.zip(0..).collect();
        let mut edges = Vec::with_capacity(2 * arrivals.len());
        for from in 0..arrivals.len() {
            targets(from, &mut |target| {
                if let Some(&to) = target.local().and_then(|name| places.get(&name)) {
                    edges.push((from, to));
                    arrivals[to] += 1;
                }
            });
        }
        Flow { places, successors: Lists::new(arrivals.len(), &edges), arrivals }
    }

    /// The place of `target` in the body, if it is one of the function's own continuations.
    pub fn place(&self, target: Target) -> Option<usize> {
        self.places.get(&target.local()?).copied()
    }

    /// Where control can go from `place`, once for each edge.
    pub fn successors(&self, place: usize) -> &[usize] {
        &self.successors[place]
    }

    /// The number of edges that lead to `place`.
    pub fn arrivals(&self, place: usize) -> usize {
        self.arrivals[place]
    }

    /// The continuations that a run can reach, in reverse postorder: only loops lead backwards.
    pub fn order(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.arrivals.len());
        let mut seen = vec![false; self.arrivals.len()];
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
        self.arrivals.len()
    }

    fn for_each_successor(&self, node: usize, visit: impl FnMut(usize)) {
        self.successors(node).iter().copied().for_each(visit);
    }
}
