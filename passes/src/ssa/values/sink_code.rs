//! Moves work into the branch that needs it: `r = record 0 (x); if c then (raise r) else (return x)`
//! allocates only on the way to the raise.
//!
//! An instruction goes down as far as all its uses allow, but never into a loop, so it runs no more
//! often than before. It does not pass a call, which its operands would have to be saved across.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::Table;
use pipeline_ir::graph::{
    Block, ControlFlow, Dominators, Function, Inst, Op, Operand, Value, rewrite_functions, ssa,
};
use pipeline_ir::machine::{Alias, Cell};

pub(super) struct SinkCode;

impl Rewrite for SinkCode {
    type Language = ssa::Program;
    const NAME: &'static str = "sink-code";
    const SUMMARY: &'static str = "Moves instructions into the branches that use their results";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &|function| {
            function.blocks.len() > 1 && sink(function)
        }))
    }
}

fn sink(function: &mut Function) -> bool {
    let flow = ControlFlow::new(function);
    let dominators = Dominators::new(&flow);
    let regions = regions(function, &flow);
    let mut needs = Needs { dominators: &dominators, blocks: function.value_table(None) };
    for phi in function.blocks.values().flat_map(|block| &block.phis) {
        phi.incoming.iter().for_each(|&(from, operand)| needs.note(operand, from));
    }
    // A store may lack its barrier because nothing is allocated just before it.
    let may_move_records = !function.insts().any(|inst| {
        matches!(
            inst.op,
            Op::Store { cell: Cell::Ptr, barrier: false, value: Operand::Value(_), .. }
        )
    });
    let may_move = |op: &Op| match op {
        Op::Record(..) => may_move_records,
        Op::Load(_, Alias::Once(_), _) => true,
        _ => op.is_pure(),
    };

    let mut sunk: Vec<(Block, Inst)> = Vec::new();
    for (block, data) in function.blocks.iter_mut().rev() {
        data.terminator.for_each_operand(|operand| needs.note(operand, block));
        let mut homes = Vec::with_capacity(data.insts.len());
        let mut is_before_call = data.terminator.callee().is_some();
        for inst in data.insts.iter().rev() {
            let need = inst
                .result()
                .and_then(|it| needs.blocks[it])
                .filter(|_| !is_before_call && may_move(&inst.op));
            let mut above = std::iter::successors(need, |&it| dominators.immediate(it));
            let home =
                above.find(|&it| it == block || regions[it].0 == regions[block].1).unwrap_or(block);
            inst.op.for_each_operand(|operand| needs.note(operand, home));
            is_before_call |= home == block && inst.op.is_call();
            homes.push(home);
        }
        let mut order = homes.iter().rev();
        let moved: Vec<Inst> =
            data.insts.extract_if(.., |_| order.next() != Some(&block)).collect();
        sunk.extend(homes.into_iter().filter(|&home| home != block).zip(moved.into_iter().rev()));
    }

    let changed = !sunk.is_empty();
    let mut arrivals = function.block_table(Vec::new());
    sunk.into_iter().rev().for_each(|(home, inst)| arrivals[home].push(inst));
    for (block, data) in function.blocks.iter_mut() {
        data.insts.splice(..0, std::mem::take(&mut arrivals[block]));
    }
    changed
}

/// Numbers the regions that have one way in, and no loop or call within them, and gives the region at the start
/// and at the end of each block.
fn regions(function: &Function, flow: &ControlFlow) -> Table<Block, (usize, usize)> {
    let mut regions = function.block_table((0, 0));
    for (count, (block, data)) in function.blocks.iter().enumerate() {
        // What comes round a loop has no region yet, so a header always starts one.
        let arriving =
            flow.predecessors(block).iter().map(|&it| (it < block).then(|| regions[it].1));
        let shared = arriving.reduce(|a, b| a.filter(|_| a == b)).flatten();
        let start = shared.filter(|_| !data.is_landing()).unwrap_or(2 * count);
        regions[block] = (start, if data.has_call() { 2 * count + 1 } else { start });
    }
    regions
}

/// For each value, the lowest block that dominates all the uses seen so far.
struct Needs<'a> {
    dominators: &'a Dominators,
    blocks: Table<Value, Option<Block>>,
}

impl Needs<'_> {
    fn note(&mut self, operand: Operand, block: Block) {
        if let Operand::Value(value) = operand {
            self.blocks[value] =
                Some(self.blocks[value].map_or(block, |it| self.dominators.common(it, block)));
        }
    }
}
