//! Adds instead of multiplying by a counter: with `i` going up by 1, `mul i, n` becomes a new counter
//! that goes up by `n`.
//!
//! The new counter takes a register, so this is done only in innermost loops without calls, for a
//! product that every trip computes.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::graph::{
    Block, Counter, Function, Loop, Nest, Op, Operand, Phi, Replacements, Value, rewrite_functions,
    ssa,
};
use pipeline_ir::machine::{IntOp, Ty};

/// The most counters that one loop gains.
const MOST: usize = 3;

pub(super) struct ReduceStrength;

impl Rewrite for ReduceStrength {
    type Language = ssa::Program;
    const NAME: &'static str = "reduce-strength";
    const SUMMARY: &'static str = "Turns products of induction variables into sums";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        Ok(rewrite_functions(&mut program.functions, &reduce))
    }
}

/// `result = mul counter, factor`.
struct Product {
    result: Value,
    counter: Counter,
    factor: Operand,
}

fn reduce(function: &mut Function) -> bool {
    let Some(nest) = Nest::if_looping(function) else { return false };
    let plans: Vec<_> =
        nest.loops.iter().map(|around| (around, products(function, &nest, around))).collect();
    let mut replacements = Replacements::default();
    for (around, products) in plans.into_iter().filter(|it| !it.1.is_empty()) {
        let (Some(entry), data) = (nest.entry(around), &nest.loops[around]) else { continue };
        let preheader = function.block_on_edge(entry, data.header);
        for Product { result, counter, factor } in products {
            let (span, value) = (function[data.header].span, function.new_value_like(result));
            let mut emit = |block: Block, op, left, right| {
                Operand::from(function.append(block, span, Ty::Int, Op::Int(op, left, right)))
            };
            let [start, step] =
                [counter.start, counter.step].map(|it| emit(preheader, IntOp::Mul, it, factor));
            let mut incoming = vec![(preheader, start)];
            incoming.extend(
                data.latches
                    .iter()
                    .map(|&latch| (latch, emit(latch, IntOp::Add, value.into(), step))),
            );
            function[data.header].phis.push(Phi { result: value, incoming });
            replacements.insert(result, value);
        }
    }
    let changed = replacements.apply(function);
    if changed {
        function.remove_unreachable_blocks();
    }
    changed
}

fn products(function: &Function, nest: &Nest, around: Loop) -> Vec<Product> {
    let blocks = nest.loops.nodes(around);
    if !nest.is_hot(function, around) || nest.has_call(function, around) {
        return Vec::new();
    }
    let counters = nest.counters(function, around);
    let product = |result, operand: Operand, factor: Operand| {
        let counter = *counters.iter().find(|it| operand == it.value.into())?;
        // One `lea` or shift multiplies by these.
        let is_cheap = matches!(factor.as_int(), Some(2..=5 | 8 | 9));
        (nest.is_invariant(around, factor) && !is_cheap).then_some(Product {
            result,
            counter,
            factor,
        })
    };
    let insts = blocks
        .iter()
        .filter(|&&it| nest.is_on_every_trip(around, it))
        .flat_map(|&it| &function[it].insts);
    let products = insts.filter_map(|inst| match inst.op {
        Op::Int(IntOp::Mul, a, b) => {
            product(inst.results[0], a, b).or_else(|| product(inst.results[0], b, a))
        }
        _ => None,
    });
    products.take(MOST).collect()
}
