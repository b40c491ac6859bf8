//! Liveness: a variable is live where some path reads it before writing it.
//!
//! Each variable is followed backwards from its reads until its writes stop it. The cost is the size
//! of the answer, where bit sets would cost blocks times variables.

use super::control_flow::{ControlFlow, Graph};
use super::table::{Id, Lists, Table};

/// A [`Graph`] whose nodes read and write variables that are numbered from zero.
pub trait Variables: Graph {
    /// A variable.
    type Variable: Id;

    /// The number of variables.
    fn variable_count(&self) -> usize;

    /// Calls `visit` on each access that `node` makes, in the order of execution.
    fn for_each_access(
        &self,
        node: Self::Node,
        visit: impl FnMut(Self::Variable, Access<Self::Node>),
    );
}

/// What a node does with a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access<N> {
    /// Reads it.
    Read,
    /// Writes it.
    Write,
    /// Reads it at the end of this predecessor, as a phi does.
    ReadAfter(N),
}

/// The variables that are live at each end of each reachable node.
#[derive(Clone, Debug)]
pub struct Liveness<N, V> {
    live_in: Lists<N, V>,
    live_out: Lists<N, V>,
}

impl<N: Id, V: Id> Liveness<N, V> {
    /// Finds where every variable of `graph` is live.
    pub fn new(graph: &impl Variables<Node = N, Variable = V>, flow: &ControlFlow<N>) -> Self {
        Liveness::of_some(graph, flow, |_| true)
    }

    /// Finds where the variables that are `wanted` are live.
    pub fn of_some(
        graph: &impl Variables<Node = N, Variable = V>,
        flow: &ControlFlow<N>,
        wanted: impl Fn(V) -> bool,
    ) -> Self {
        let accesses = exposed_accesses(graph, flow, wanted);
        let (mut live_in, mut live_out) = (Vec::new(), Vec::new());
        // Marks hold the last variable that set them, so they never need clearing.
        let unmarked = Table::new(flow.node_count(), None);
        let (mut writes, mut is_in, mut is_out) = (unmarked.clone(), unmarked.clone(), unmarked);
        let (mut entries, mut ends) = (Vec::new(), Vec::new());
        for variable in (0..graph.variable_count()).map(V::from_index) {
            for &(node, access) in &accesses[variable] {
                match access {
                    Access::Read => entries.push(node),
                    Access::Write => writes[node] = Some(variable),
                    Access::ReadAfter(predecessor) => ends.push(predecessor),
                }
            }
            while !(entries.is_empty() && ends.is_empty()) {
                for node in ends.drain(..) {
                    if is_out[node].replace(variable) != Some(variable) {
                        live_out.push((node, variable));
                        entries.extend((writes[node] != Some(variable)).then_some(node));
                    }
                }
                for node in entries.drain(..) {
                    if is_in[node].replace(variable) != Some(variable) {
                        live_in.push((node, variable));
                        ends.extend(flow.predecessors(node));
                    }
                }
            }
        }
        let lists = |pairs: &[(N, V)]| Lists::new(flow.node_count(), pairs);
        Liveness { live_in: lists(&live_in), live_out: lists(&live_out) }
    }

    /// The variables that are live when `node` starts, before its phis, in ascending order.
    pub fn live_in(&self, node: N) -> &[V] {
        &self.live_in[node]
    }

    /// The variables that are live when `node` ends, in ascending order.
    pub fn live_out(&self, node: N) -> &[V] {
        &self.live_out[node]
    }

    /// Whether `variable` is live when `node` starts.
    pub fn is_live_in(&self, node: N, variable: V) -> bool {
        self.live_in[node].binary_search_by_key(&variable.index(), |live| live.index()).is_ok()
    }

    /// Whether `variable` is live when `node` ends.
    pub fn is_live_out(&self, node: N, variable: V) -> bool {
        self.live_out[node].binary_search_by_key(&variable.index(), |live| live.index()).is_ok()
    }
}

/// Each variable's accesses, without those that follow a write in the same node.
fn exposed_accesses<N: Id, V: Id>(
    graph: &impl Variables<Node = N, Variable = V>,
    flow: &ControlFlow<N>,
    wanted: impl Fn(V) -> bool,
) -> Lists<V, (N, Access<N>)> {
    let mut accesses = Vec::new();
    let mut last_writer = Table::new(graph.variable_count(), None);
    for &node in flow.reverse_postorder() {
        graph.for_each_access(node, |variable, access| {
            let is_exposed = match access {
                Access::Read => last_writer[variable] != Some(node),
                Access::Write => last_writer[variable].replace(node) != Some(node),
                Access::ReadAfter(predecessor) => flow.is_reachable(predecessor),
            };
            if is_exposed && wanted(variable) {
                accesses.push((variable, (node, access)));
            }
        });
    }
    Lists::new(graph.variable_count(), &accesses)
}
