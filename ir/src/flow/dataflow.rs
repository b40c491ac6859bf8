//! A worklist solver for dataflow problems.

use std::collections::BTreeSet;

use super::control_flow::ControlFlow;
use super::table::{Id, Table};

/// Which way facts travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the entry, along the edges.
    Forward,
    /// From the exits, against the edges.
    Backward,
}

/// A dataflow problem over nodes of type `N`.
///
/// It is solved in finite time if `transfer` is monotone and `join` can change a fact only finitely
/// often.
pub trait Dataflow<N> {
    /// What is known at one point.
    type Fact: Clone + PartialEq;
    /// Which way facts travel.
    const DIRECTION: Direction;

    /// What is known at the entry or, going backward, at an exit. Going backward it is also the
    /// first guess at the end of a loop that never exits.
    fn boundary(&self) -> Self::Fact;

    /// Makes `fact` also cover `other`, which arrives by another edge.
    fn join(&self, fact: &mut Self::Fact, other: &Self::Fact);

    /// Carries `fact` through `node`.
    fn transfer(&self, node: N, fact: &mut Self::Fact);
}

/// The facts at each node, named in the direction of travel. An unreachable node has none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<N, Fact> {
    /// What holds on reaching the node: at its start or, going backward, at its end.
    pub arriving: Table<N, Option<Fact>>,
    /// What holds once past the node.
    pub leaving: Table<N, Option<Fact>>,
}

/// Solves `problem` optimistically: an edge that no fact has crossed yet is left out of a join.
pub fn solve<N: Id, P: Dataflow<N>>(flow: &ControlFlow<N>, problem: &P) -> Solution<N, P::Fact> {
    let order = flow.reverse_postorder();
    let is_forward = P::DIRECTION == Direction::Forward;
    let mut arriving = Table::new(flow.node_count(), None);
    let mut leaving: Table<N, Option<P::Fact>> = Table::new(flow.node_count(), None);
    let mut pending: BTreeSet<u32> = (0..order.len() as u32).collect();
    while let Some(position) = if is_forward { pending.pop_first() } else { pending.pop_last() } {
        let node = order[position as usize];
        let (before, after) = (flow.predecessors(node), flow.successors(node));
        let (sources, targets) = if is_forward { (before, after) } else { (after, before) };

        let mut facts = sources.iter().filter_map(|&source| leaving[source].as_ref());
        let first = if is_forward && position == 0 { None } else { facts.next() };
        let mut fact = first.cloned().unwrap_or_else(|| problem.boundary());
        facts.for_each(|other| problem.join(&mut fact, other));
        // Joining the earlier guess keeps the facts moving one way, whatever the first one was.
        if let Some(earlier) = &arriving[node] {
            problem.join(&mut fact, earlier);
        }
        arriving[node] = Some(fact.clone());

        problem.transfer(node, &mut fact);
        if leaving[node].as_ref() != Some(&fact) {
            leaving[node] = Some(fact);
            pending.extend(targets.iter().filter_map(|&target| flow.position(target)));
        }
    }
    Solution { arriving, leaving }
}
