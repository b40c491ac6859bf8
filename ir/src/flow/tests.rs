//! The analyses against their definitions, on many small graphs, irreducible ones among them.

use super::{ControlFlow, Dominators, Graph, Loops, PostDominators};

const NODES: usize = 6;

/// One bit for each edge.
struct Edges(u64);

impl Graph for Edges {
    type Node = usize;

    fn node_count(&self) -> usize {
        NODES
    }

    fn for_each_successor(&self, from: usize, visit: impl FnMut(usize)) {
        (0..NODES).filter(|&to| self.has(from, to)).for_each(visit);
    }
}

impl Edges {
    fn has(&self, from: usize, to: usize) -> bool {
        self.0 >> (from * NODES + to) & 1 == 1
    }

    /// The nodes that paths from `start` reach without touching `avoided`.
    fn reached(&self, start: usize, avoided: Option<usize>) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![start]);
        while let Some(node) = pending.pop() {
            if Some(node) != avoided && !found.contains(&node) {
                found.push(node);
                self.for_each_successor(node, |next| pending.push(next));
            }
        }
        found
    }
}

/// Graphs that have about a quarter of the possible edges.
fn samples() -> impl Iterator<Item = (Edges, ControlFlow<usize>)> {
    let scatter = |seed: u64, odd: u64| seed.wrapping_mul(odd) >> 28;
    let graphs = (1..1500).map(move |seed| {
        Edges(scatter(seed, 0x9E37_79B9_7F4A_7C15) & scatter(seed * seed, 0xC2B2_AE3D_27D4_EB4F))
    });
    graphs.map(|graph| (Edges(graph.0), ControlFlow::new(&graph)))
}

fn pairs(flow: &ControlFlow<usize>) -> impl Iterator<Item = (usize, usize)> {
    let nodes = flow.reverse_postorder();
    nodes.iter().flat_map(move |&first| nodes.iter().map(move |&second| (first, second)))
}

#[test]
fn edges_are_listed_both_ways() {
    for (graph, flow) in samples() {
        assert_eq!(flow.reverse_postorder().len(), graph.reached(0, None).len());
        for (from, to) in pairs(&flow) {
            assert_eq!(flow.successors(from).contains(&to), graph.has(from, to));
            assert_eq!(flow.predecessors(to).contains(&from), graph.has(from, to));
        }
    }
}

#[test]
fn a_dominator_is_on_every_path_from_the_entry() {
    for (graph, flow) in samples() {
        let dominators = Dominators::new(&flow);
        let frontiers = dominators.frontiers(&flow);
        for (above, below) in pairs(&flow) {
            let dominates = !graph.reached(0, Some(above)).contains(&below);
            assert_eq!(dominators.dominates(above, below), dominates, "in {:#x}", graph.0);
            let is_child = dominators.children(above).any(|child| child == below);
            assert_eq!(dominators.immediate(below) == Some(above), is_child);
            let leads_in =
                flow.predecessors(below).iter().any(|&it| dominators.dominates(above, it));
            assert_eq!(
                frontiers[above].contains(&below),
                leads_in && (above == below || !dominates)
            );
        }
    }
}

#[test]
fn a_post_dominator_is_on_every_path_to_an_exit() {
    for (graph, flow) in samples() {
        let escapes = |node, avoided| {
            graph.reached(node, avoided).iter().any(|&it| flow.successors(it).is_empty())
        };
        if flow.reverse_postorder().iter().all(|&node| escapes(node, None)) {
            let post_dominators = PostDominators::new(&flow);
            for (later, earlier) in pairs(&flow) {
                assert_eq!(
                    post_dominators.post_dominates(later, earlier),
                    !escapes(earlier, Some(later))
                );
            }
        }
    }
}

#[test]
fn a_loop_is_what_reaches_a_latch_without_passing_the_header() {
    for (graph, flow) in samples() {
        let loops = Loops::new(&flow, &Dominators::new(&flow));
        for (header, node) in pairs(&flow) {
            let Some(around) = loops.headed_by(header) else { continue };
            let reached = graph.reached(node, Some(header));
            let is_inside =
                node == header || loops[around].latches.iter().any(|it| reached.contains(it));
            assert_eq!(loops.contains(around, node), is_inside, "in {:#x}", graph.0);
        }
    }
}
