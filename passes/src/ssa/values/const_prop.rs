//! Sparse conditional constant propagation, after Wegman and Zadeck (1991): `x = add 1, 2;
//! if x < 5 then a else b` becomes `jump a`, with 3 for `x` everywhere.
//!
//! It is optimistic: a value is constant and an edge is dead until shown otherwise. So it finds the
//! constants that go round a loop, and those that only a dead edge would spoil. Loads from constant
//! statics are evaluated too.

use std::collections::BTreeSet;

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::Table;
use pipeline_ir::graph::{
    Block, Constants, Function, Inst, Operand, Phi, Replacements, Site, Terminator, Uses, Value,
    rewrite_functions, ssa,
};
use pipeline_ir::machine::Literal;

pub(super) struct ConstProp;

impl Rewrite for ConstProp {
    type Language = ssa::Program;
    const NAME: &'static str = "const-prop";
    const SUMMARY: &'static str = "Propagates constants, and removes the branches that they decide";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let constants = Constants::new(&program.statics);
        Ok(rewrite_functions(&mut program.functions, &|function| propagate(&constants, function)))
    }
}

fn propagate(constants: &Constants<'_>, function: &mut Function) -> bool {
    let Solver { states, exits, .. } = Solver::solve(constants, function);
    let mut replacements = Replacements::default();
    for (value, state) in states.iter() {
        if let State::Constant(literal) = *state {
            replacements.insert(value, literal);
        }
    }
    let mut has_decided = false;
    for (block, data) in function.blocks.iter_mut() {
        if let Exits::Only(target) = exits[block]
            && data.terminator != Terminator::Jump(target)
        {
            data.terminator = Terminator::Jump(target);
            has_decided = true;
        }
    }
    if has_decided {
        function.remove_unreachable_blocks();
    }
    replacements.apply(function) || has_decided
}

/// What a value has been seen to hold. It only ever moves down this list.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Unseen,
    Constant(Literal),
    Varying,
}

impl State {
    fn meet(self, other: State) -> State {
        match (self, other) {
            (State::Unseen, state) | (state, State::Unseen) => state,
            _ if self == other => self,
            _ => State::Varying,
        }
    }
}

/// The edges by which a block has been seen to be left.
#[derive(Clone, Copy, PartialEq)]
enum Exits {
    Unreached,
    Only(Block),
    All,
}

struct Solver<'a> {
    constants: &'a Constants<'a>,
    function: &'a Function,
    states: Table<Value, State>,
    exits: Table<Block, Exits>,
    /// The targets of new edges. Taken in order, a join comes once, after all its arms.
    pending_blocks: BTreeSet<Block>,
    /// The values that were constant and are no longer.
    pending_values: Vec<Value>,
}

impl<'a> Solver<'a> {
    fn solve(constants: &'a Constants<'a>, function: &'a Function) -> Self {
        let mut solver = Solver {
            constants,
            function,
            states: function.value_table(State::Unseen),
            exits: function.block_table(Exits::Unreached),
            pending_blocks: BTreeSet::from([function.entry()]),
            pending_values: Vec::new(),
        };
        function.params.iter().for_each(|&param| solver.states[param] = State::Varying);
        let mut uses = None;
        loop {
            if let Some(block) = solver.pending_blocks.pop_first() {
                solver.visit_block(block);
            } else if let Some(value) = solver.pending_values.pop() {
                let uses = uses.get_or_insert_with(|| Uses::new(function));
                uses[value].iter().for_each(|&site| solver.revisit(site));
            } else {
                return solver;
            }
        }
    }

    fn visit_block(&mut self, block: Block) {
        let data = &self.function[block];
        data.phis.iter().for_each(|phi| self.visit_phi(block, phi));
        if self.exits[block] == Exits::Unreached {
            data.insts.iter().for_each(|inst| self.visit_inst(inst));
            self.visit_terminator(block);
        }
    }

    fn revisit(&mut self, site: Site) {
        let data = &self.function[site.block()];
        match site {
            _ if self.exits[site.block()] == Exits::Unreached => {}
            Site::Phi(block, index) => self.visit_phi(block, &data.phis[index as usize]),
            Site::Inst(_, index) => self.visit_inst(&data.insts[index as usize]),
            _ => self.visit_terminator(site.block()),
        }
    }

    fn visit_phi(&mut self, block: Block, phi: &Phi) {
        if self.states[phi.result] != State::Varying {
            let is_taken =
                |from| self.exits[from] == Exits::All || self.exits[from] == Exits::Only(block);
            let states = phi.incoming.iter().filter(|it| is_taken(it.0)).map(|it| self.state(it.1));
            self.lower(phi.result, states.fold(State::Unseen, State::meet));
        }
    }

    /// Definitions dominate their uses, so no operand is still unseen.
    fn visit_inst(&mut self, inst: &Inst) {
        if inst.results.iter().any(|&result| self.states[result] != State::Varying) {
            let literal = self.constants.op(&inst.op, &|operand| self.literal(operand));
            let state = literal.map_or(State::Varying, State::Constant);
            inst.results.iter().for_each(|&result| self.lower(result, state));
        }
    }

    fn visit_terminator(&mut self, block: Block) {
        let terminator = &self.function[block].terminator;
        let outcome = terminator.outcome(&|operand| self.literal(operand));
        let exits = outcome.map_or(Exits::All, Exits::Only);
        if std::mem::replace(&mut self.exits[block], exits) != exits {
            let targets =
                terminator.successors().filter(|&it| outcome.is_none_or(|only| only == it));
            self.pending_blocks.extend(targets);
        }
    }

    fn lower(&mut self, value: Value, state: State) {
        let old = self.states[value];
        self.states[value] = old.meet(state);
        if old != State::Unseen && old != self.states[value] {
            self.pending_values.push(value);
        }
    }

    fn state(&self, operand: Operand) -> State {
        match operand {
            Operand::Value(value) => self.states[value],
            Operand::Literal(literal) => State::Constant(literal),
        }
    }

    fn literal(&self, operand: Operand) -> Option<Literal> {
        if let State::Constant(literal) = self.state(operand) { Some(literal) } else { None }
    }
}
