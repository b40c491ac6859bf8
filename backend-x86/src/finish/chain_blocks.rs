//! Orders blocks so that the most frequent edges fall through, and cold blocks are out of the way.
//!
//! ```text
//! b0: jae b1, b2                 b0: jae b2, b1
//! b1: weight 0.001       =>      b1: ret
//!     tailcall $fail             b2: weight 0.001
//! b2: ret                            tailcall $fail
//! ```
//!
//! Edges join blocks into chains, the heaviest edge first, as in Pettis and Hansen, "Profile Guided
//! Code Positioning". A loop that tests at its top thus comes to test at its bottom.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::{ControlFlow, Id, Table};

use crate::union_find::UnionFind;
use crate::x86::{Framed, Function, Label, Opcode, Program};

/// A block is cold if it runs this seldom, compared with the branch that leads to it.
const COLD: f32 = 0.03;
/// Falling through saves a `jmp` altogether, but a branch only its being taken.
const FOR_JUMP: f32 = 1.05;

pub(crate) struct ChainBlocks;

impl Rewrite for ChainBlocks {
    type Language = Program<Framed>;
    const NAME: &'static str = "chain-blocks";
    const SUMMARY: &'static str =
        "Makes frequent edges fall through, and moves cold blocks to the end";

    fn run(&self, _: &Context, program: &mut Program<Framed>) -> Result<bool> {
        Ok(program.rewrite(&chain))
    }
}

fn chain(function: &mut Function) -> bool {
    if function.blocks.len() <= 2 {
        return false;
    }
    let flow = ControlFlow::new(function);
    let is_cold = cold_blocks(function, &flow);
    let mut next = function.block_table(None);
    let mut is_led_to = function.block_table(false);
    let mut chains = UnionFind::new(function.blocks.len());
    for (from, to) in edges_by_weight(function, &flow) {
        let is_free = next[from].is_none() && !is_led_to[to] && is_cold[from] == is_cold[to];
        if is_free && chains.find(from.index()) != chains.find(to.index()) {
            (next[from], is_led_to[to]) = (Some(to), true);
            // The first block stands for its chain.
            chains.union(to.index(), from.index());
        }
    }
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut is_placed = function.block_table(false);
    for cold in [false, true] {
        for label in function.labels().filter(|&label| is_cold[label] == cold) {
            let first = Label::from_index(chains.find(label.index()));
            if !std::mem::replace(&mut is_placed[first], true) {
                order.extend(std::iter::successors(Some(first), |&block| next[block]));
            }
        }
    }
    let changed = !order.iter().copied().eq(function.labels());
    function.reorder(&order);
    changed
}

fn cold_blocks(function: &Function, flow: &ControlFlow<Label>) -> Table<Label, bool> {
    let mut is_cold = function.block_table(false);
    for &label in &flow.reverse_postorder()[1..] {
        let mut sources =
            flow.predecessors(label).iter().filter(|&&it| !flow.is_retreating(it, label));
        is_cold[label] = sources.all(|&source| {
            let is_switch = function[source].terminator().opcode == Opcode::Switch;
            is_cold[source]
                || !is_switch
                    && edge_weight(function, flow, source, label) <= COLD * function[source].weight
        });
    }
    is_cold
}

/// The edges that can fall through, the most worthwhile first.
fn edges_by_weight(function: &Function, flow: &ControlFlow<Label>) -> Vec<(Label, Label)> {
    let mut edges = Vec::new();
    for from in function.labels() {
        let end = function[from].terminator();
        let (count, factor) = match end.opcode {
            Opcode::Jmp | Opcode::Invoke => (1, FOR_JUMP),
            Opcode::Branch(_) => (2, 1.0),
            _ => continue,
        };
        let weighed = |to| (factor * edge_weight(function, flow, from, to), from, to);
        edges.extend(end.labels().take(count).map(weighed));
    }
    // Among equals, keep the order that there is.
    let is_apart = |&(_, from, to): &(f32, Label, Label)| to.index() != from.index() + 1;
    edges.sort_by(|a, b| b.0.total_cmp(&a.0).then(is_apart(a).cmp(&is_apart(b))));
    edges.into_iter().map(|(_, from, to)| (from, to)).collect()
}

/// How often control goes from one block to another, as far as the blocks' weights tell.
fn edge_weight(function: &Function, flow: &ControlFlow<Label>, from: Label, to: Label) -> f32 {
    let has_one_source = |label| flow.predecessors(label).len() == 1;
    match *flow.successors(from) {
        _ if has_one_source(to) => function[to].weight,
        [first, second] => {
            let other = if first == to { second } else { first };
            let (all, others) = (function[from].weight, function[other].weight);
            let is_known = has_one_source(other) || others < all / 2.0;
            (all - if is_known { others } else { all / 2.0 }).min(function[to].weight)
        }
        _ => function[from].weight,
    }
}
