//! Who calls whom.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use pipeline_framework::{Map, Name};
use pipeline_ir::cps::first_order::{Continuation, Function, TransferKind};
use pipeline_ir::cps::{Target, main_name};

/// One call.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) callee: Name,
    pub(super) next: Target,
    pub(super) handler: Target,
}

impl Site {
    /// The call that ends `continuation`, if one does.
    pub(super) fn of(continuation: &Continuation) -> Option<Site> {
        match *continuation.end.kind {
            TransferKind::Call { callee, next, handler, .. } => {
                Some(Site { callee, next, handler })
            }
            _ => None,
        }
    }

    pub(super) fn is_tail(self) -> bool {
        (self.next, self.handler) == (Target::Return, Target::Raise)
    }
}

/// The calls that `function` makes.
pub(super) fn sites(function: &Function) -> impl Iterator<Item = Site> {
    function.body.iter().filter_map(Site::of)
}

/// The call graph. It knows functions by their place in the program.
pub(super) struct Calls {
    places: Map<Name, usize>,
    /// The groups of functions that can all reach one another, callees before their callers.
    pub(super) groups: Vec<Vec<usize>>,
    /// The group of each function.
    group_of: Vec<usize>,
}

impl Calls {
    pub(super) fn new(functions: &[Function]) -> Calls {
        let places: Map<Name, usize> = functions.iter().map(|it| it.name).zip(0..).collect();
        let mut graph = DiGraph::new();
        let nodes: Vec<_> = functions.iter().map(|_| graph.add_node(())).collect();
        for (function, &caller) in functions.iter().zip(&nodes) {
            for callee in sites(function).map(|site| places[&site.callee]) {
                graph.add_edge(caller, nodes[callee], ());
            }
        }
        let (mut groups, mut group_of) = (Vec::new(), vec![0; functions.len()]);
        for group in kosaraju_scc(&graph) {
            group.iter().for_each(|member| group_of[member.index()] = groups.len());
            groups.push(group.iter().map(|member| member.index()).collect());
        }
        Calls { places, groups, group_of }
    }

    pub(super) fn place(&self, function: Name) -> usize {
        self.places[&function]
    }

    /// Whether a call that `caller` makes can lead back to it.
    pub(super) fn is_recursive(&self, caller: usize, callee: Name) -> bool {
        self.group_of[caller] == self.group_of[self.place(callee)]
    }
}

/// Drops the functions that `main` cannot reach, and says whether there were any.
pub(super) fn drop_uncalled(functions: &mut Vec<Function>) -> bool {
    let mut unseen: Map<Name, usize> = functions.iter().map(|it| it.name).zip(0..).collect();
    let mut pending: Vec<usize> = unseen.remove(&main_name()).into_iter().collect();
    while let Some(place) = pending.pop() {
        pending.extend(sites(&functions[place]).filter_map(|site| unseen.remove(&site.callee)));
    }
    functions.retain(|function| !unseen.contains_key(&function.name));
    !unseen.is_empty()
}
