//! Computes each value once: `a = add x, y; b = add y, x` makes `b` into `a`.
//!
//! A walk down the dominator tree looks each operation up among those above it. That covers
//! arithmetic, loads of what never changes, phis that choose alike, and calls to functions whose
//! results depend on their arguments alone. Other loads are left for `eliminate-loads`.

use std::borrow::Cow;
use std::hash::BuildHasher;

use pipeline_framework::{Context, Map, Result, Rewrite};
use pipeline_ir::flow::Visit;
use pipeline_ir::graph::{
    Block, ControlFlow, Dominators, Effects, Function, Inst, Op, Operand, Replacements, Value,
    rewrite_functions, ssa,
};
use pipeline_ir::machine::Alias;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

pub(super) struct NumberValues;

impl Rewrite for NumberValues {
    type Language = ssa::Program;
    const NAME: &'static str = "number-values";
    const SUMMARY: &'static str = "Reuses the result of an equal operation that has already run";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let effects = Effects::new(&program.functions);
        Ok(rewrite_functions(&mut program.functions, &|function| number(&effects, function)))
    }
}

/// Where an operation has run.
#[derive(Clone, Copy)]
struct Earlier {
    block: Block,
    index: u32,
    /// The number of calls before it, on the way down the dominator tree.
    calls: u32,
}

fn number(effects: &Effects, function: &mut Function) -> bool {
    let dominators = Dominators::new(&ControlFlow::new(function));
    let mut replacements = Replacements::default();
    // Operations are large, so the table holds only their hashes.
    let mut seen: Map<u64, Earlier> = Map::with_capacity_and_hasher(function.size(), FxBuildHasher);
    let mut calls_after = function.block_table(0);
    for &visit in dominators.walk() {
        let Visit::Enter(block) = visit else { continue };
        number_phis(function, block, &mut replacements);
        let mut calls = dominators.immediate(block).map_or(0, |above| calls_after[above]);
        for index in 0..function[block].insts.len() {
            let op = &mut function[block].insts[index].op;
            op.for_each_operand_mut(|operand| *operand = replacements.resolve(*operand));
            let inst = &function[block].insts[index];
            calls += u32::from(inst.op.is_call() || matches!(inst.op, Op::Landing));
            if !matches!(inst.op, Op::Load(_, Alias::Once(_), _))
                && !effects.is_repeatable(function, inst)
            {
                continue;
            }
            let here = Earlier { block, index: index as u32, calls };
            let earlier = seen.entry(FxBuildHasher.hash_one(spelling(&inst.op))).or_insert(here);
            let other = &function[earlier.block].insts[earlier.index as usize];
            // To read a global again is no dearer than to keep it across a call.
            let is_global = matches!(inst.op, Op::Load(_, _, it) if it.base.as_static().is_some());
            let is_at_hand =
                dominators.dominates(earlier.block, block) && !(is_global && earlier.calls < calls);
            if other.results != inst.results && is_at_hand && are_alike(function, inst, other) {
                inst.results
                    .iter()
                    .zip(&other.results)
                    .for_each(|(&old, &new)| replacements.insert(old, new));
            } else {
                *earlier = here;
            }
        }
        calls_after[block] = calls;
    }
    let changed = replacements.clone().apply(function);
    if changed {
        // That has left the calls, as it cannot tell that they have no effect.
        let is_replaced = |inst: &Inst| inst.results.iter().any(|&it| replacements.contains(it));
        function.blocks.values_mut().for_each(|block| block.insts.retain(|it| !is_replaced(it)));
    }
    changed
}

fn are_alike(function: &Function, one: &Inst, other: &Inst) -> bool {
    let ty = |&result: &Value| function.ty(result);
    spelling(&one.op) == spelling(&other.op)
        && one.results.iter().map(ty).eq(other.results.iter().map(ty))
}

/// The operation, with operands that can change places in a fixed order.
fn spelling(op: &Op) -> Cow<'_, Op> {
    match *op {
        Op::Int(op, left @ Operand::Value(a), right @ Operand::Value(b))
            if op.is_commutative() && b < a =>
        {
            Cow::Owned(Op::Int(op, right, left))
        }
        _ => Cow::Borrowed(op),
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
