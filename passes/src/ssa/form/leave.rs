//! Replaces phis by variables: `i.1 = phi [entry: 0, loop: i.2]; i.2 = add i.1, 1` becomes
//! `i = copy 0` in `entry`, and `i = add i, 1`.
//!
//! What [`coalesce`] cannot put in one variable is copied on the edge. Two cases need care (Briggs,
//! Cooper, Harvey and Simpson, 1998):
//! - *The lost copy.* A copy before a branch would overwrite what the other way out still reads, so
//!   the edge gets a block of its own. A back edge is spared that where it is safe, to save a jump.
//! - *The swap.* The phis of a block read before any writes, so a cycle of copies needs a temporary.

use pipeline_framework::{Context, Map, OrderedMap, Pass, Result, Set};
use pipeline_ir::graph::{
    Block, ControlFlow, Function, Inst, Op, Operand, Terminator, Value, cfg, rewrite_functions, ssa,
};

use super::coalescing::coalesce;

pub(super) struct LeaveSsa;

impl Pass for LeaveSsa {
    type From = ssa::Program;
    type To = cfg::Program;
    const NAME: &'static str = "leave-ssa";
    const SUMMARY: &'static str = "Replaces phis by shared variables and copies";

    fn run(&self, _: &Context, mut program: ssa::Program) -> Result<cfg::Program> {
        rewrite_functions(&mut program.functions, &|function| {
            if function.blocks.values().any(|block| !block.phis.is_empty()) {
                remove_phis(function);
                function.remove_unreachable_blocks();
            }
            function.compact_values();
            true
        });
        Ok(cfg::Program::new(program.statics, program.functions))
    }
}

/// Assignments that all read before any writes.
type Copies = Vec<(Value, Operand)>;

fn remove_phis(function: &mut Function) {
    let flow = ControlFlow::new(function);
    let (variable_of, liveness) = coalesce(function, &flow);
    function.rename_values(&mut |value| variable_of[value]);

    let mut edges: OrderedMap<(Block, Block), Copies> = OrderedMap::default();
    for (to, data) in function.blocks.iter() {
        for phi in &data.phis {
            for &(from, operand) in phi.incoming.iter().filter(|it| it.1 != phi.result.into()) {
                edges.entry((from, to)).or_default().push((phi.result, operand));
            }
        }
    }
    let fits_in_source = |from: Block, to: Block| match function[from].terminator {
        Terminator::Jump(_) => true,
        Terminator::Branch(test, then, otherwise) => {
            let other = if then == to { otherwise } else { then };
            flow.is_retreating(from, to) && !flow.is_retreating(from, other) && {
                let mut read: Set<Operand> = [test.left, test.right].into_iter().collect();
                read.extend(
                    liveness.live_in(other).iter().map(|&it| Operand::from(variable_of[it])),
                );
                read.extend(function[other].phis.iter().filter_map(|phi| phi.operand_from(from)));
                edges[&(from, to)].iter().all(|&(target, _)| !read.contains(&target.into()))
            }
        }
        _ => false,
    };
    let (whole, split): (Vec<_>, Vec<_>) =
        edges.keys().partition(|&&(from, to)| fits_in_source(from, to));

    function.blocks.values_mut().for_each(|block| block.phis.clear());
    let homes = whole.iter().map(|&(from, _)| from).chain(function.split_edges(&split));
    for (edge, home) in whole.iter().chain(&split).zip(homes) {
        emit_in_order(function, home, &edges[edge]);
    }
}

/// Adds `copies` to the end of `block`, each after all those that read its target.
fn emit_in_order(function: &mut Function, block: Block, copies: &Copies) {
    let mut sources: Map<Value, Operand> = copies.iter().copied().collect();
    let mut readers: Map<Value, u32> = Map::default();
    copies
        .iter()
        .filter_map(|it| it.1.as_value())
        .for_each(|it| *readers.entry(it).or_default() += 1);
    let emit = |function: &mut Function, target: Value, source: Operand| {
        let span = function[block].span;
        function[block].insts.push(Inst::new(span, [target], Op::Copy(source)));
    };

    // A copy that is done may be the last reader of another's target.
    for &(first, _) in copies {
        let mut next = Some(first);
        while let Some(target) = next.filter(|it| readers.get(it).is_none_or(|&count| count == 0))
            && let Some(source) = sources.remove(&target)
        {
            emit(function, target, source);
            next = source.as_value().inspect(|&source| *readers.entry(source).or_default() -= 1);
        }
    }

    // Only cycles are left.
    for &(first, _) in copies {
        if !sources.contains_key(&first) {
            continue;
        }
        let saved = function.new_value_like(first);
        emit(function, saved, first.into());
        let mut target = first;
        while let Some(Operand::Value(source)) = sources.remove(&target) {
            emit(function, target, if source == first { saved.into() } else { source.into() });
            target = source;
        }
    }
}
