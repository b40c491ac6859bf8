//! Faults in control-flow graphs.

use pipeline::Map;
use pipeline::ir::graph::{ControlFlow, Definitions, Dominators, Op, Terminator, cfg, ssa};
use pipeline::ir::machine::{Comparison, IntOp};

fault!(
    NegateFloatTest,
    "negate-float-test",
    cfg::Program,
    "Turns `>` into `<=` with the targets exchanged, which is wrong for nan",
    negate_float_test
);
fault!(
    HoistDivision,
    "hoist-division",
    ssa::Program,
    "Hoists a division above the test of its divisor",
    hoist_division
);
fault!(
    WrongPhiEdge,
    "wrong-phi-edge",
    ssa::Program,
    "Sorts a phi's constants, but not the edges that they belong to",
    wrong_phi_edge
);
fault!(
    StaleLoad,
    "stale-load",
    ssa::Program,
    "Reuses a load, though a store lies between",
    stale_load
);
fault!(
    NarrowConstant,
    "narrow-constant",
    ssa::Program,
    "Assumes that a multiplier fits 32 bits, and panics",
    narrow_constant
);

fn negate_float_test(program: &mut cfg::Program) {
    for block in program.functions.iter_mut().flat_map(|function| function.blocks.values_mut()) {
        if let Terminator::Branch(test, then, otherwise) = block.terminator
            && matches!(test.comparison, Comparison::Gt | Comparison::Ge)
        {
            block.terminator = Terminator::Branch(test.negated(), otherwise, then);
        }
    }
}

fn hoist_division(program: &mut ssa::Program) {
    for function in &mut program.functions {
        let (dominators, definitions) =
            (Dominators::new(&ControlFlow::new(function)), Definitions::new(function));
        for block in function.block_ids() {
            let Some(above) = dominators.immediate(block) else { continue };
            let hoisted = function[block].insts.extract_if(.., |inst| {
                matches!(inst.op, Op::Int(IntOp::Div | IntOp::Rem, ..))
                    && inst.op.all_operands(|operand| definitions.block(operand) != Some(block))
            });
            let hoisted: Vec<_> = hoisted.collect();
            function[above].insts.extend(hoisted);
        }
    }
}

fn wrong_phi_edge(program: &mut ssa::Program) {
    let blocks = program.functions.iter_mut().flat_map(|function| function.blocks.values_mut());
    for phi in blocks.flat_map(|block| &mut block.phis) {
        if let [(_, first), (_, second)] = &mut phi.incoming[..]
            && first.as_int().zip(second.as_int()).is_some_and(|(first, second)| first > second)
        {
            std::mem::swap(first, second);
        }
    }
}

fn stale_load(program: &mut ssa::Program) {
    for function in &mut program.functions {
        let dominators = Dominators::new(&ControlFlow::new(function));
        let mut loads = Map::default();
        for (block, data) in function.blocks.iter_mut() {
            for inst in data.insts.iter_mut().filter(|inst| matches!(inst.op, Op::Load(..))) {
                let (home, value) =
                    *loads.entry(inst.op.clone()).or_insert((block, inst.results[0]));
                if value != inst.results[0] && dominators.dominates(home, block) {
                    inst.op = Op::Copy(value.into());
                }
            }
        }
    }
}

fn narrow_constant(program: &mut ssa::Program) {
    let blocks = program.functions.iter_mut().flat_map(|function| function.blocks.values_mut());
    for inst in blocks.flat_map(|block| &mut block.insts) {
        if let Op::Int(IntOp::Mul, left, right) = inst.op
            && let Some(factor) = right.as_int()
            && i32::try_from(factor).expect("constants are small") == 2
        {
            inst.op = Op::Int(IntOp::Add, left, left);
        }
    }
}
