//! Removes the branches that decide nothing of use: `if c then (y = add x, 1) else (); return x`
//! becomes `return x`.
//!
//! This is the aggressive dead code elimination of Cytron and others (1991). Everything is dead
//! until an effect is found to need it, and a branch is needed only if something needed is control
//! dependent on it. A dead branch becomes a jump to its post-dominator. A loop that may never end
//! counts as an effect.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::{Lists, Table};
use pipeline_ir::graph::{
    Block, Counter, Effects, Function, Nest, Operand, PostDominators, Site, Terminator, Value,
    rewrite_functions, ssa,
};

pub(super) struct RemoveDeadBranches;

impl Rewrite for RemoveDeadBranches {
    type Language = ssa::Program;
    const NAME: &'static str = "remove-dead-branches";
    const SUMMARY: &'static str = "Removes the branches and finite loops that no effect depends on";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let effects = Effects::new(&program.functions);
        Ok(rewrite_functions(&mut program.functions, &|function| {
            function.blocks.len() > 1 && remove(&effects, function)
        }))
    }
}

fn remove(effects: &Effects, function: &mut Function) -> bool {
    let nest = Nest::new(function);
    let post_dominators = PostDominators::new(&nest.flow);
    let mut marker = Marker {
        function,
        nest: &nest,
        deciders: post_dominators.control_dependences(),
        is_needed: function.value_table(false),
        is_reached: function.block_table(false),
        is_decisive: function.block_table(false),
        pending: Vec::new(),
    };
    for (block, data) in function.blocks.iter() {
        let roots = (0..).zip(&data.insts).filter(|(_, inst)| effects.must_run(&inst.op));
        marker.pending.extend(roots.map(|(index, _)| Site::Inst(block, index)));
        let is_choice = matches!(
            data.terminator,
            Terminator::Jump(_) | Terminator::Branch(..) | Terminator::Switch { .. }
        );
        if !is_choice
            || post_dominators.immediate(block).is_none()
            || may_loop_for_ever(function, &nest, block)
        {
            marker.pending.push(Site::Terminator(block));
        }
    }
    marker.mark();

    let Marker { is_needed, is_decisive, .. } = marker;
    let is_dead = |&block: &Block| {
        !is_decisive[block] && !matches!(function[block].terminator, Terminator::Jump(_))
    };
    let dead: Vec<Block> = function.block_ids().filter(is_dead).collect();
    if dead.is_empty() {
        return false;
    }
    function.retain_values(&|value| is_needed[value], &|op| effects.must_run(op));
    for block in dead {
        function[block].terminator =
            post_dominators.immediate(block).map_or(Terminator::Unreachable, Terminator::Jump);
    }
    function.tidy();
    true
}

/// Whether `block` closes a cycle that is not known to end.
fn may_loop_for_ever(function: &Function, nest: &Nest, block: Block) -> bool {
    let mut headers =
        nest.flow.successors(block).iter().filter(|&&to| nest.flow.is_retreating(block, to));
    headers.any(|&header| {
        let around = nest.loops.headed_by(header).filter(|&it| nest.loops[it].latches == [block]);
        !around.is_some_and(|around| nest.counters(function, around).iter().any(must_reach_limit))
    })
}

/// Whether the counter cannot leap over all the values that fail its test.
fn must_reach_limit(counter: &Counter) -> bool {
    let (Some(limit), Some(step)) = (counter.limit, counter.step.as_int()) else { return false };
    let extreme = if counter.falls() { i64::MIN } else { i64::MAX };
    let last = limit
        .margin()
        .and_then(|margin| limit.bound.as_int().unwrap_or(extreme).checked_add(margin));
    last.and_then(|last| last.checked_add(step)).is_some()
}

struct Marker<'a> {
    function: &'a Function,
    nest: &'a Nest,
    deciders: Lists<Block, Block>,
    is_needed: Table<Value, bool>,
    /// Whether it matters that the block runs.
    is_reached: Table<Block, bool>,
    /// Whether its terminator matters.
    is_decisive: Table<Block, bool>,
    pending: Vec<Site>,
}

impl Marker<'_> {
    fn mark(&mut self) {
        while let Some(site) = self.pending.pop() {
            let data = &self.function[site.block()];
            match site {
                Site::Phi(_, index) => {
                    for &(from, operand) in &data.phis[index as usize].incoming {
                        self.need(operand);
                        self.pending.push(Site::Terminator(from));
                    }
                }
                Site::Inst(_, index) => {
                    data.insts[index as usize].op.for_each_operand(|it| self.need(it))
                }
                Site::Terminator(block)
                    if !std::mem::replace(&mut self.is_decisive[block], true) =>
                {
                    data.terminator.for_each_operand(|it| self.need(it));
                }
                _ => {}
            }
            if !std::mem::replace(&mut self.is_reached[site.block()], true) {
                self.pending
                    .extend(self.deciders[site.block()].iter().map(|&it| Site::Terminator(it)));
            }
        }
    }

    fn need(&mut self, operand: Operand) {
        if operand.as_value().is_some_and(|it| !std::mem::replace(&mut self.is_needed[it], true)) {
            self.pending.extend(self.nest.definitions.site(operand));
        }
    }
}
