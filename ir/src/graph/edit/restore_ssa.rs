//! Gives every value one definition that dominates its uses, after Cytron, Ferrante, Rosen, Wegman
//! and Zadeck, "Efficiently computing static single assignment form" (1991).
//!
//! A *variable* is a value that breaks the rule. The phases:
//! 1. Find the variables. Most values are none, and cost nothing more.
//! 2. Give each a phi on the iterated dominance frontier of its assignments, where it is live.
//! 3. Walk the dominator tree, giving each assignment a fresh value and each read the latest one.

use crate::flow::{Id, Lists, Table, Visit};
use crate::graph::analysis::{ControlFlow, Dominators, Liveness, assignments, find_variables};
use crate::graph::block::{Block, Phi};
use crate::graph::function::Function;
use crate::graph::instruction::{Operand, Value};
use crate::machine::Literal;

impl Function {
    /// Puts the function into pruned SSA form, whether it has phis already or not.
    ///
    /// A pass may thus copy blocks as they are, or assign a value in many places, and call this
    /// afterwards. A read that no assignment reaches gets the zero of its type. Unreachable blocks
    /// are removed first.
    pub fn restore_ssa(&mut self) {
        self.remove_unreachable_blocks();
        let flow = ControlFlow::new(self);
        let dominators = Dominators::new(&flow);
        let assignments = assignments(self);
        let is_variable = find_variables(self, &dominators, &assignments);
        if is_variable.iter().any(|(_, &is_variable)| is_variable) {
            place_phis(self, &flow, &dominators, &assignments, &is_variable);
            Renamer::new(self, &is_variable).rename(self, &dominators);
        }
    }
}

/// Adds `x = phi(x, x, ...)` wherever two assignments of a live variable `x` meet.
fn place_phis(
    function: &mut Function,
    flow: &ControlFlow,
    dominators: &Dominators,
    assignments: &Lists<Value, Block>,
    is_variable: &Table<Value, bool>,
) {
    let frontiers = dominators.frontiers(flow);
    let liveness = Liveness::of_some(function, flow, |value| is_variable[value]);
    let mut last_considered = function.block_table(None);
    for (variable, _) in is_variable.iter().filter(|(_, is_variable)| **is_variable) {
        let mut pending = assignments[variable].to_vec();
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                if last_considered[join].replace(variable) != Some(variable)
                    && liveness.is_live_in(join, variable)
                {
                    let incoming = flow.predecessors(join).iter().map(|&it| (it, variable.into()));
                    function[join]
                        .phis
                        .push(Phi { result: variable, incoming: incoming.collect() });
                    pending.push(join);
                }
            }
        }
    }
}

/// One operand of one phi.
#[derive(Clone, Copy)]
struct PhiOperand {
    block: Block,
    phi: usize,
    index: usize,
}

struct Renamer {
    /// What each variable holds at this point of the walk.
    current: Table<Value, Option<Operand>>,
    /// The earlier contents of `current`, to put back on leaving a block.
    shadowed: Vec<(Value, Option<Operand>)>,
    /// The phi operands that are read at the end of each block.
    outgoing: Lists<Block, PhiOperand>,
}

impl Renamer {
    fn new(function: &Function, is_variable: &Table<Value, bool>) -> Renamer {
        let mut current = function.value_table(None);
        for (value, _) in is_variable.iter().filter(|(_, is_variable)| **is_variable) {
            current[value] = Some(Literal::zero(function.ty(value)).into());
        }
        for &param in &function.params {
            current[param] = current[param].and(Some(param.into()));
        }
        let mut pairs = Vec::new();
        for (block, data) in function.blocks.iter() {
            for (phi, Phi { incoming, .. }) in data.phis.iter().enumerate() {
                let sources = incoming.iter().enumerate();
                pairs.extend(sources.map(|(index, it)| (it.0, PhiOperand { block, phi, index })));
            }
        }
        let outgoing = Lists::new(function.blocks.len(), &pairs);
        Renamer { current, shadowed: Vec::new(), outgoing }
    }

    fn rename(mut self, function: &mut Function, dominators: &Dominators) {
        let mut marks = vec![0; function.blocks.len()];
        for &visit in dominators.walk() {
            match visit {
                Visit::Enter(block) => {
                    marks[block.index()] = self.shadowed.len();
                    self.rename_block(function, block);
                }
                Visit::Leave(block) => {
                    for (variable, earlier) in self.shadowed.drain(marks[block.index()]..).rev() {
                        self.current[variable] = earlier;
                    }
                }
            }
        }
    }

    fn rename_block(&mut self, function: &mut Function, block: Block) {
        let Function { blocks, values, .. } = function;
        let mut assign = |renamer: &mut Renamer, value: &mut Value| {
            if let Some(earlier) = renamer.current[*value] {
                let fresh = values.alloc(values[*value]);
                renamer.shadowed.push((*value, Some(earlier)));
                renamer.current[*value] = Some(fresh.into());
                *value = fresh;
            }
        };
        blocks[block].phis.iter_mut().for_each(|phi| assign(self, &mut phi.result));
        for inst in &mut blocks[block].insts {
            inst.op.for_each_operand_mut(|operand| self.read(operand));
            inst.results.iter_mut().for_each(|result| assign(self, result));
        }
        blocks[block].terminator.for_each_operand_mut(|operand| self.read(operand));
        for place in &self.outgoing[block] {
            self.read(&mut blocks[place.block].phis[place.phi].incoming[place.index].1);
        }
    }

    fn read(&self, operand: &mut Operand) {
        *operand = operand.as_value().and_then(|value| self.current[value]).unwrap_or(*operand);
    }
}
