//! Computes before a loop what is the same on every trip: `loop { k = mul n, 3; ... }` becomes
//! `k = mul n, 3; loop { ... }`.
//!
//! Arithmetic moves freely. A load moves if the loop does not store to its alias class, and if it is
//! *safe*: it reads a static, or the loop is sure to run it. A safe load whose class is stored to is
//! copied instead, so that `eliminate-loads` can carry its value round in a register. A loop that
//! calls on every trip gives up only dear operations, as their results must be kept on the stack.

use pipeline_framework::{Context, Map, OrderedSet, Result, Rewrite, Span};
use pipeline_ir::flow::{Id, Table};
use pipeline_ir::graph::{
    Block, Constants, Effects, Function, Inst, Loop, Nest, Op, Operand, Replacements, Summary,
    Value, rewrite_functions, ssa,
};
use pipeline_ir::machine::{Alias, FloatOp, IntOp, UnaryOp};

/// A loop up to this size has registers to spare for what only some trips need.
const SMALL_LOOP: usize = 80;

pub(super) struct HoistInvariants;

impl Rewrite for HoistInvariants {
    type Language = ssa::Program;
    const NAME: &'static str = "hoist-invariants";
    const SUMMARY: &'static str = "Moves out of each loop what is the same on every trip";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let (constants, effects) =
            (Constants::new(&program.statics), Effects::new(&program.functions));
        Ok(rewrite_functions(&mut program.functions, &|function| {
            let Some(nest) = Nest::if_looping(function) else { return false };
            let bodies = nest
                .loops
                .iter()
                .map(|around| Body::new(&effects, function, &nest, around))
                .collect();
            let homes = function.value_table(None);
            Hoister { constants: &constants, effects: &effects, nest: &nest, bodies, homes }
                .run(function)
        }))
    }
}

/// What is known of one loop.
struct Body {
    summary: Summary,
    is_small: bool,
    always_calls: bool,
    /// The block before it, if there is just one.
    entry: Option<Block>,
    /// Its header, and how many instructions of that are sure to run.
    certain: (Block, usize),
}

impl Body {
    fn new(effects: &Effects, function: &Function, nest: &Nest, around: Loop) -> Body {
        let (blocks, header) = (nest.loops.nodes(around), nest.loops[around].header);
        let mut summary = Summary::default();
        blocks.iter().for_each(|&block| summary.include(effects.of_block(&function[block])));
        let certain = function[header]
            .insts
            .iter()
            .take_while(|it| !effects.of_op(&it.op).may_stop())
            .count();
        Body {
            summary,
            is_small: nest.size(function, around) <= SMALL_LOOP,
            always_calls: nest.always_calls(function, around),
            entry: nest.entry(around),
            certain: (header, certain),
        }
    }
}

struct Hoister<'a> {
    constants: &'a Constants<'a>,
    effects: &'a Effects,
    nest: &'a Nest,
    bodies: Vec<Body>,
    /// For each value that has moved, the entry of the loop that it now stands before.
    homes: Table<Value, Option<Block>>,
}

impl Hoister<'_> {
    fn run(mut self, function: &mut Function) -> bool {
        let mut moved: Vec<(Loop, Inst)> = Vec::new();
        for block in function.block_ids().filter(|&it| self.nest.loops.depth(it) > 0) {
            let mut indices = 0..;
            function[block].insts.retain(|inst| {
                let index = indices.next().unwrap_or_default();
                let Some((around, op)) = self.destination(block, index, inst) else { return true };
                self.homes[inst.results[0]] = self.bodies[around.index()].entry;
                moved.push((around, Inst::new(inst.span, inst.results.clone(), op)));
                false
            });
        }
        for (around, span, op) in self.preloads(function) {
            let Op::Load(cell, ..) = op else { continue };
            moved.push((around, Inst::new(span, [function.new_value(cell.ty(), None)], op)));
        }
        let changed = !moved.is_empty();
        self.place(function, moved);
        changed
    }

    /// The outermost loop that `inst` can leave, and the operation as it must be written there.
    fn destination(&self, block: Block, index: usize, inst: &Inst) -> Option<(Loop, Op)> {
        inst.result().filter(|_| inst.op.is_pure() || matches!(inst.op, Op::Load(..)))?;
        let mut found: Option<(Loop, Op)> = None;
        for around in self.nest.loops.around(block) {
            let body = &self.bodies[around.index()];
            let is_certain = found.is_none() && body.certain.0 == block && index < body.certain.1;
            let is_wanted = (body.is_small || self.nest.is_on_every_trip(around, block))
                && (!body.always_calls || is_dear(&inst.op));
            let is_unchanged = !matches!(inst.op, Op::Load(cell, alias, _) if self.effects.may_change(&body.summary, cell, alias));
            if body.entry.is_none()
                || !is_wanted
                || !is_unchanged
                || !self.is_invariant(around, &inst.op)
            {
                break;
            }
            let Some(op) = (if is_certain {
                Some(inst.op.clone())
            } else {
                self.constants.speculated(&inst.op)
            }) else {
                break;
            };
            found = Some((around, op));
        }
        found
    }

    fn is_invariant(&self, around: Loop, op: &Op) -> bool {
        op.all_operands(|operand: Operand| match operand.as_value().and_then(|it| self.homes[it]) {
            Some(home) => !self.nest.loops.contains(around, home),
            None => self.nest.is_invariant(around, operand),
        })
    }

    /// The safe loads, in small loops without calls, of places that the loop stores to.
    fn preloads(&self, function: &Function) -> Vec<(Loop, Span, Op)> {
        let mut preloads = Vec::new();
        for (around, body) in self.nest.loops.iter().zip(&self.bodies) {
            let blocks = self.nest.loops.nodes(around);
            if !body.is_small || body.entry.is_none() || self.nest.has_call(function, around) {
                continue;
            }
            let mut loads = OrderedSet::default();
            for &block in blocks.iter().filter(|&&it| self.nest.loops.innermost(it) == Some(around))
            {
                for (index, inst) in function[block].insts.iter().enumerate() {
                    if let Op::Load(cell, Alias::Class(_), address) = inst.op
                        && self.is_invariant(around, &inst.op)
                        && (body.certain.0 == block && index < body.certain.1
                            || self.constants.is_readable(cell, address))
                        && loads.insert(&inst.op)
                    {
                        preloads.push((around, inst.span, inst.op.clone()));
                    }
                }
            }
        }
        preloads
    }

    /// Puts each instruction before its loop, unless an equal one is there already.
    fn place(&self, function: &mut Function, moved: Vec<(Loop, Inst)>) {
        let mut preheaders = Map::default();
        let mut placed: Map<(Loop, Op), Value> = Map::default();
        let mut replacements = Replacements::default();
        for (around, mut inst) in moved {
            let Some(entry) = self.bodies[around.index()].entry else { continue };
            let preheader = *preheaders
                .entry(around)
                .or_insert_with(|| function.block_on_edge(entry, self.nest.loops[around].header));
            inst.op.for_each_operand_mut(|operand| *operand = replacements.resolve(*operand));
            replacements.insert(
                inst.results[0],
                *placed.entry((around, inst.op.clone())).or_insert(inst.results[0]),
            );
            function[preheader].insts.push(inst);
        }
        replacements.apply(function);
        if !preheaders.is_empty() {
            function.remove_unreachable_blocks();
        }
    }
}

fn is_dear(op: &Op) -> bool {
    matches!(
        op,
        Op::Int(IntOp::Div | IntOp::Rem, ..)
            | Op::Float(FloatOp::Div, ..)
            | Op::Unary(UnaryOp::Sqrt, _)
            | Op::Foreign(..)
    )
}
