//! Which functions call which.

use petgraph::graph::{DiGraph, NodeIndex};
use pipeline_framework::{Map, Name};

use super::def_use::Site;
use crate::graph::function::Function;

impl Function {
    /// Its calls, invokes and tail calls, in order, each with the function that it calls.
    pub fn calls(&self) -> impl Iterator<Item = (Site, Name)> {
        self.blocks.iter().flat_map(|(block, data)| {
            let calls = (0..).zip(&data.insts).filter_map(move |(index, inst)| {
                Some((Site::Inst(block, index), inst.op.callee()?))
            });
            calls.chain(data.terminator.callee().map(|callee| (Site::Terminator(block), callee)))
        })
    }

    /// Whether it has any [`calls`](Self::calls).
    pub fn calls_functions(&self) -> bool {
        self.calls().next().is_some()
    }
}

/// The calls between functions, which it knows by their indices in the program.
#[derive(Clone, Debug)]
pub struct CallGraph {
    graph: DiGraph<(), ()>,
    indices: Map<Name, usize>,
}

impl CallGraph {
    /// Finds the calls, invokes and tail calls in `functions`.
    pub fn new(functions: &[Function]) -> CallGraph {
        let indices: Map<_, _> = functions.iter().map(|function| function.name).zip(0..).collect();
        let mut graph = DiGraph::with_capacity(functions.len(), 0);
        let nodes: Vec<_> = functions.iter().map(|_| graph.add_node(())).collect();
        let mut last_caller = vec![None; functions.len()];
        for (function, &caller) in functions.iter().zip(&nodes) {
            for &callee in function.calls().filter_map(|(_, name)| indices.get(&name)) {
                if last_caller[callee].replace(caller) != Some(caller) {
                    graph.add_edge(caller, nodes[callee], ());
                }
            }
        }
        CallGraph { graph, indices }
    }

    /// The index of the function called `name`.
    pub fn index_of(&self, name: Name) -> Option<usize> {
        self.indices.get(&name).copied()
    }

    /// The distinct functions that `caller` calls.
    pub fn callees(&self, caller: usize) -> impl Iterator<Item = usize> {
        self.graph.neighbors(NodeIndex::new(caller)).map(NodeIndex::index)
    }

    /// The distinct functions that call `callee`.
    pub fn callers(&self, callee: usize) -> impl Iterator<Item = usize> {
        let callers = self.graph.neighbors_directed(NodeIndex::new(callee), petgraph::Incoming);
        callers.map(NodeIndex::index)
    }

    /// The groups of functions that call one another, each after all the groups that it calls.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let groups = petgraph::algo::kosaraju_scc(&self.graph).into_iter();
        groups.map(|group| group.into_iter().map(NodeIndex::index).collect()).collect()
    }

    /// Whether one of the [`components`](Self::components) holds a cycle.
    pub fn is_recursive(&self, component: &[usize]) -> bool {
        !matches!(*component, [only] if self.callees(only).all(|callee| callee != only))
    }
}
