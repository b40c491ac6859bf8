//! Goes straight to where a block that only jumps would go.
//!
//! ```text
//! b0: jl b1, b2
//! b1: jmp b3             =>      b0: jl b3, b2
//! ```
//!
//! Every edge into a join has had a block of its own, for moves and spills. Most stayed empty.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::{Graph, Id};

use crate::union_find::UnionFind;
use crate::x86::{Framed, Function, Label, Program};

pub(crate) struct SkipJumps;

impl Rewrite for SkipJumps {
    type Language = Program<Framed>;
    const NAME: &'static str = "skip-jumps";
    const SUMMARY: &'static str = "Removes the blocks that do nothing but jump";

    fn run(&self, _: &Context, program: &mut Program<Framed>) -> Result<bool> {
        Ok(program.rewrite(&skip))
    }
}

fn skip(function: &mut Function) -> bool {
    let mut destinations = UnionFind::new(function.blocks.len());
    for label in function.labels().filter(|&label| label != function.entry()) {
        if let (1, Some(target)) = (function[label].insts.len(), function[label].jump_target()) {
            destinations.union(label.index(), target.index());
        }
    }
    let mut destination = |label: Label| Label::from_index(destinations.find(label.index()));
    let kept: Vec<Label> = function.labels().filter(|&label| destination(label) == label).collect();
    if kept.len() == function.blocks.len() {
        return false;
    }
    for &label in &kept {
        function[label].terminator_mut().for_each_label_mut(|to| *to = destination(*to));
    }
    function.reorder(&kept);
    true
}
