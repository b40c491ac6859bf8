//! Aligns the top of each busy loop, so that the processor fetches it in as few pieces as it can.
//!
//! ```text
//! b1: weight 10          =>      b1: weight 10 aligned
//!     jl b1, b2                      jl b1, b2
//! ```
//!
//! A block that is mostly fallen into is left alone, as the padding would run too.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::Id;

use crate::x86::{Framed, Function, Program};

/// How many times more often a block must run than its function, and than its padding.
const BUSY: f32 = 2.0;

pub(crate) struct AlignLoops;

impl Rewrite for AlignLoops {
    type Language = Program<Framed>;
    const NAME: &'static str = "align-loops";
    const SUMMARY: &'static str = "Aligns the blocks that busy loops jump back to";

    fn run(&self, _: &Context, program: &mut Program<Framed>) -> Result<bool> {
        Ok(program.rewrite(&align))
    }
}

fn align(function: &mut Function) -> bool {
    let mut jumped_back = function.block_table(0.0);
    for from in function.labels() {
        for to in function[from].terminator().labels().filter(|&to| to <= from) {
            jumped_back[to] += function[from].weight.min(function[to].weight);
        }
    }
    let mut changed = false;
    for label in function.labels().skip(1) {
        let before = &function.blocks[label.index() - 1];
        let is_fallen_into = before.terminator().labels().any(|to| to == label);
        let padding_runs = if is_fallen_into { before.weight } else { 0.0 };
        let aligned = jumped_back[label] >= BUSY * padding_runs.max(1.0);
        changed |= std::mem::replace(&mut function[label].aligned, aligned) != aligned;
    }
    changed
}
