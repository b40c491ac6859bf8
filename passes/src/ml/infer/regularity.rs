//! Refuses the recursive types that cannot be unfolded or monomorphised.
//!
//! An abbreviation may not reach itself, as `type t = t list` does. No type may reach itself with a
//! parameter grown on the way, as `type 'a t = Nest of ('a * 'a) t` does.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use pipeline_framework::{Diagnostic, Map, Name, Result, Span};
use pipeline_ir::ml::flat::{Declaration, Type, TypeKind};

pub(super) fn check(group: &[Declaration]) -> Result<()> {
    let members: Map<Name, &Declaration> = group.iter().map(|it| (it.name, it)).collect();
    let (mut abbreviations, mut params) = (Graph::default(), Graph::default());
    for declaration in group {
        let at = declaration.span;
        let member = |ty: &Type| match &*ty.kind {
            TypeKind::Apply { name, .. } => members.get(name).copied(),
            _ => None,
        };
        if let Some(manifest) = &declaration.manifest {
            manifest.for_each_type(&mut |ty| {
                if let Some(used) = member(ty) {
                    abbreviations.add(declaration.name, used.name, Some(at));
                }
            });
        }
        declaration.for_each_type(&mut |ty| {
            let (Some(used), TypeKind::Apply { args, .. }) = (member(ty), &*ty.kind) else {
                return;
            };
            for (arg, param) in args.iter().zip(&used.params) {
                let grows = !matches!(*arg.kind, TypeKind::Var { .. });
                arg.for_each_type(&mut |part| {
                    if let TypeKind::Var { name } = *part.kind {
                        params.add(name, param.name, grows.then_some(at));
                    }
                });
            }
        });
    }
    if let Some(at) = abbreviations.marked_edge_on_a_cycle() {
        return Err(Diagnostic::new(at, "this type abbreviation is cyclic"));
    }
    match params.marked_edge_on_a_cycle() {
        Some(at) => Err(Diagnostic::new(at, "non-regular types are not supported")
            .note("this type refers to itself at ever larger arguments")),
        None => Ok(()),
    }
}

/// Some edges are marked, with the place that they come from.
#[derive(Default)]
struct Graph {
    nodes: Map<Name, NodeIndex>,
    edges: DiGraph<(), Option<Span>>,
}

impl Graph {
    fn add(&mut self, from: Name, to: Name, mark: Option<Span>) {
        let mut node = |name| *self.nodes.entry(name).or_insert_with(|| self.edges.add_node(()));
        let (from, to) = (node(from), node(to));
        self.edges.add_edge(from, to, mark);
    }

    fn marked_edge_on_a_cycle(&self) -> Option<Span> {
        let mut component = vec![0; self.edges.node_count()];
        for (index, nodes) in tarjan_scc(&self.edges).into_iter().enumerate() {
            nodes.into_iter().for_each(|node| component[node.index()] = index);
        }
        let edges = self.edges.raw_edges().iter();
        edges
            .filter(|edge| component[edge.source().index()] == component[edge.target().index()])
            .find_map(|edge| edge.weight)
    }
}
