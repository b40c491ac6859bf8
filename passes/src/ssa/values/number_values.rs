//! Computes each value once: `a = add x, y; b = add y, x` makes `b` into `a`.
//!
//! A walk down the dominator tree looks each operation up among those above it. That covers
//! arithmetic, loads of what never changes, phis that choose alike, and calls to functions whose
//! results depend on their arguments alone. Other loads are left for `eliminate-loads`.

use pipeline_framework::{Context, Map, Result, Rewrite};
use pipeline_ir::flow::Visit;
use pipeline_ir::graph::{
    Block, ControlFlow, Dominators, Effects, Function, Inst, Op, Operand, Replacements, Value,
    rewrite_functions, ssa,
};
use pipeline_ir::machine::Alias;
use smallvec::SmallVec;

pub(super) struct NumberValues;

impl Rewrite for NumberValues {
    type Language = ssa::Program;
    const NAME: &'static str = "number-values";
    const SUMMARY: &'static str = "reuses the result of an equal operation that has already run";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let effects = Effects::new(&program.functions);
        Ok(rewrite_functions(&mut program.functions, &|function| number(&effects, function)))
    }
}

/// An operation that has run.
struct Earlier {
    block: Block,
    results: SmallVec<[Value; 2]>,
    /// The number of calls before it, on the way down the dominator tree.
    calls: u32,
}

fn number(effects: &Effects, function: &mut Function) -> bool {
    let dominators = Dominators::new(&ControlFlow::new(function));
    let mut replacements = Replacements::default();
    let mut seen: Map<Op, Earlier> = Map::default();
    let mut calls_after = function.block_table(0);
    let mut changed = false;
    for &visit in dominators.walk() {
        let Visit::Enter(block) = visit else { continue };
        number_phis(function, block, &mut replacements);
        let mut calls = dominators.immediate(block).map_or(0, |above| calls_after[above]);
        let mut insts = std::mem::take(&mut function[block].insts);
        insts.retain_mut(|inst| {
            inst.op.for_each_operand_mut(|operand| *operand = replacements.resolve(*operand));
            calls += u32::from(inst.op.is_call() || inst.op == Op::Landing);
            let Some(key) = key(effects, function, inst) else { return true };
            // To read a global again is no dearer than to keep it across a call.
            let is_global =
                matches!(key, Op::Load(_, _, address) if address.base.as_static().is_some());
            let types = |values: &[Value]| {
                values.iter().map(|&it| function.ty(it)).collect::<SmallVec<[_; 2]>>()
            };
            let is_usable = |it: &&Earlier| {
                dominators.dominates(it.block, block)
                    && !(is_global && it.calls < calls)
                    && types(&it.results) == types(&inst.results)
            };
            let Some(earlier) = seen.get(&key).filter(is_usable) else {
                seen.insert(key, Earlier { block, results: inst.results.clone(), calls });
                return true;
            };
            inst.results
                .iter()
                .zip(&earlier.results)
                .for_each(|(&old, &new)| replacements.insert(old, new));
            changed = true;
            false
        });
        function[block].insts = insts;
        calls_after[block] = calls;
    }
    replacements.apply(function) || changed
}

/// The operation in its one spelling, if a second run would give the same.
fn key(effects: &Effects, function: &Function, inst: &Inst) -> Option<Op> {
    match inst.op {
        Op::Int(op, left @ Operand::Value(a), right @ Operand::Value(b))
            if op.is_commutative() && b < a =>
        {
            Some(Op::Int(op, right, left))
        }
        Op::Load(_, Alias::Once(_), _) => Some(inst.op.clone()),
        _ => effects.is_repeatable(function, inst).then(|| inst.op.clone()),
    }
}

fn number_phis(function: &Function, block: Block, replacements: &mut Replacements) {
    let phis @ [_, _, ..] = &function[block].phis[..] else { return };
    let mut seen = Map::default();
    for phi in phis {
        let choices: SmallVec<[_; 2]> =
            phi.incoming.iter().map(|&(from, it)| (from, replacements.resolve(it))).collect();
        replacements.insert(phi.result, *seen.entry(choices).or_insert(phi.result));
    }
}
