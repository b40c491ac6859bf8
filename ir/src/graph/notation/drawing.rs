//! A function as a picture: its blocks, their edges and their dominators.

use pipeline_framework::{EdgeKind, Graph};

use super::printer::Printer;
use crate::flow::Id;
use crate::graph::analysis::Nest;
use crate::graph::block::{Block, Terminator};
use crate::graph::function::Function;

pub(in crate::graph) fn draw(function: &Function) -> Graph {
    let (printer, nest) = (Printer::new(function, false), Nest::new(function));
    let mut graph = Graph::new(function.name, "control flow");
    for (block, data) in function.blocks.iter() {
        let node = graph.add_node(printer.label(block));
        node.lines = printer.lines(block).collect();
        node.span = data.span;
        node.loop_depth = nest.loops.depth(block);
        for (target, label) in labelled_edges(&data.terminator) {
            let is_back = nest.flow.is_reachable(block) && nest.dominators.dominates(target, block);
            let kind = if is_back { EdgeKind::Back } else { EdgeKind::Flow };
            graph.add_edge(block.index(), target.index(), kind).label = label;
        }
        if let Some(dominator) = nest.dominators.immediate(block) {
            graph.add_edge(dominator.index(), block.index(), EdgeKind::Dominates);
        }
    }
    graph
}

fn labelled_edges(terminator: &Terminator) -> impl Iterator<Item = (Block, String)> {
    let labels: Vec<String> = match terminator {
        Terminator::Branch(..) => vec!["then".into(), "else".into()],
        Terminator::Invoke { .. } => vec!["then".into(), "catch".into()],
        Terminator::Switch { cases, .. } => {
            cases.iter().map(|case| case.0.to_string()).chain(["else".into()]).collect()
        }
        _ => vec![String::new()],
    };
    terminator.successors().zip(labels)
}
