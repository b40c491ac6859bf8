//! Writes graphs in Graphviz's language.

use crate::OrderedSet;
use crate::graph::{EdgeKind, Graph, GraphEdge, GraphNode};

/// One drawing, with a cluster for each graph.
pub(crate) fn dot(graphs: &[Graph]) -> String {
    let mut text = String::from("digraph {\n  node [fontname=monospace, style=filled];\n");
    let mut classes = OrderedSet::default();
    for (number, graph) in graphs.iter().enumerate() {
        let title = escaped(&format!("{}: {}", graph.function, graph.title));
        text += &format!("  subgraph cluster_{number} {{\n    label=\"{title}\";\n");
        for (position, node) in graph.nodes.iter().enumerate() {
            let class = node.class.as_ref().map(|class| classes.insert_full(class).0);
            text += &format!("    n{number}_{position} [{}];\n", node_attributes(node, class));
        }
        for edge @ GraphEdge { from, to, .. } in &graph.edges {
            text +=
                &format!("    n{number}_{from} -> n{number}_{to} [{}];\n", edge_attributes(edge));
        }
        text += "  }\n";
    }
    text + "}\n"
}

fn node_attributes(node: &GraphNode, class: Option<usize>) -> String {
    let lines = std::iter::once(&node.label).chain(&node.class).chain(&node.lines);
    let ending = if node.lines.is_empty() { "\\n" } else { "\\l" };
    let label: String = lines.map(|line| escaped(line) + ending).collect();
    // Steps of the golden ratio keep any number of hues apart. Deeper loops are darker.
    let (hue, saturation) = match class {
        Some(class) => (class as f64 * 0.618 % 1.0, 0.4),
        None => (0.12, 0.15 * f64::from(node.loop_depth.min(5))),
    };
    let shape = match node.lines.is_empty() {
        _ if node.is_spilled => "doubleoctagon",
        true => "ellipse",
        false => "box",
    };
    format!("label=\"{label}\", shape={shape}, fillcolor=\"{hue:.3} {saturation:.2} 1\"")
}

fn edge_attributes(edge: &GraphEdge) -> String {
    let style = match edge.kind {
        EdgeKind::Flow => "color=black",
        EdgeKind::Back => "color=darkorange, penwidth=2, constraint=false",
        EdgeKind::Dominates => "color=purple, style=dotted, constraint=false",
        EdgeKind::Interferes => "color=gray, dir=none",
        EdgeKind::Move => "color=red, style=dashed, dir=none",
        EdgeKind::Coalesced => "color=darkgreen, penwidth=2, dir=none",
    };
    match edge.label.as_str() {
        "" => style.to_owned(),
        label => format!("{style}, label=\"{}\"", escaped(label)),
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
}
