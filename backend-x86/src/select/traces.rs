//! Orders blocks in traces: each is followed, where possible, by one that it goes to.
//!
//! ```text
//! a: jump c    b: return    c: jump b      =>      a: jump c    c: jump b    b: return
//! ```
//!
//! A join waits for all the blocks that lead to it, and a loop's exits for all its body, so that
//! related blocks stay close. `chain-blocks` refines this order once the code is final.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::Id;
use pipeline_ir::graph::{Block, ControlFlow, Dominators, Function, Loops, cfg};

use crate::parallel;

pub(crate) struct LayOutTraces;

impl Rewrite for LayOutTraces {
    type Language = cfg::Program;
    const NAME: &'static str = "lay-out-traces";
    const SUMMARY: &'static str =
        "Orders blocks so that jumps fall through and loops stay together";

    fn run(&self, _: &Context, program: &mut cfg::Program) -> Result<bool> {
        let size = program.functions.iter().map(Function::size).sum();
        Ok(parallel::map(program.functions.iter_mut().collect(), size, &lay_out).contains(&true))
    }
}

fn lay_out(function: &mut Function) -> bool {
    let order = traces(function);
    if order.iter().copied().eq(function.block_ids()) {
        return false;
    }
    let mut renumbered = function.block_table(function.entry());
    for (position, &block) in order.iter().enumerate() {
        renumbered[block] = Block::from_index(position);
    }
    let old = std::mem::take(&mut function.blocks).into_iter();
    let mut old: Vec<_> = old.map(|(_, data)| Some(data)).collect();
    function.blocks = order.iter().filter_map(|block| old[block.index()].take()).collect();
    for block in function.blocks.values_mut() {
        block.terminator.for_each_successor_mut(|target| *target = renumbered[*target]);
    }
    true
}

fn traces(function: &Function) -> Vec<Block> {
    let flow = ControlFlow::new(function);
    let loops = Loops::new(&flow, &Dominators::new(&flow));
    let forward = |from: Block| {
        let flow = &flow;
        flow.successors(from).iter().copied().filter(move |&to| !flow.is_retreating(from, to))
    };
    let mut waiting_for = function.block_table(0);
    loops.order().iter().flat_map(|&block| forward(block)).for_each(|to| waiting_for[to] += 1);

    let mut order = Vec::with_capacity(function.blocks.len());
    let mut is_placed = function.block_table(false);
    for &start in loops.order() {
        let mut next = Some(start).filter(|&start| !is_placed[start]);
        while let Some(block) = next {
            order.push(block);
            is_placed[block] = true;
            forward(block).for_each(|to| waiting_for[to] -= 1);
            let stays = |to| loops.innermost(block).is_none_or(|around| loops.contains(around, to));
            next = forward(block).find(|&to| waiting_for[to] == 0 && stays(to));
        }
    }
    order
}
