//! Guesses how often each block runs, for the passes that place spills and blocks.
//!
//! ```text
//! b1: jl b2, b3                  b1: weight 10
//! b2: jmp b1             =>      b2: weight 9
//! b3: ret                        b3:
//! ```
//!
//! Each edge gets a probability from a few rules: failure is rare, loops go round, bounds checks
//! pass and values are seldom equal. Frequencies then follow loop by loop, from the inside out, as
//! in Wu and Larus, "Static Branch Frequency and Program Profile Analysis".

use pipeline_framework::{Context, Name, Result, Rewrite, Set};
use pipeline_ir::flow::{ControlFlow, Dominators, Loops, Table};
use pipeline_ir::machine::Ty;

use crate::x86::{Block, Condition, Function, Inst, Label, Opcode, Program, Virtual};

// The odds of an edge, against an ordinary one.
const TO_FAILURE: f64 = 0.001;
const TO_RAISE: f64 = 0.02;
const TO_HANDLER: f64 = 0.05;
const OUT_OF_LOOP: f64 = 1.0 / 9.0;
const OUT_OF_BOUNDS: f64 = 0.1;
const EQUAL: f64 = 0.5;

/// How many blocks before a failure are taken to be part of it. A whole program may end in `exit`.
const FAILURE_LENGTH: u8 = 4;
/// The most times that a loop is expected to go round.
const MOST_TRIPS: f64 = 100.0;

pub(crate) struct EstimateFrequencies;

impl Rewrite for EstimateFrequencies {
    type Language = Program<Virtual>;
    const NAME: &'static str = "estimate-frequencies";
    const SUMMARY: &'static str = "Weights each block by its loops and by guesses at its branches";
    const NECESSARY: bool = true;

    fn run(&self, _: &Context, program: &mut Program<Virtual>) -> Result<bool> {
        let failing = never_returning(&program.functions);
        Ok(program.rewrite(&|function| estimate(function, &failing)))
    }
}

/// The functions that have no `ret`, and make tail calls only to others that have none.
fn never_returning(functions: &[Function]) -> Set<Name> {
    let with_endings = |is_allowed: &dyn Fn(&Inst) -> bool| -> Set<Name> {
        let passes = |it: &&Function| it.blocks.iter().map(Block::terminator).all(is_allowed);
        functions.iter().filter(passes).map(|function| function.name).collect()
    };
    let direct = with_endings(&|end| !matches!(end.opcode, Opcode::Ret | Opcode::TailCall));
    with_endings(&|end| match end.opcode {
        Opcode::TailCall => end.callee().is_some_and(|callee| direct.contains(&callee)),
        opcode => opcode != Opcode::Ret,
    })
}

fn estimate(function: &mut Function, failing: &Set<Name>) -> bool {
    if function.blocks.len() == 1 {
        return false;
    }
    let flow = ControlFlow::new(function);
    let loops = Loops::new(&flow, &Dominators::new(&flow));
    let fates = fates(function, &flow, failing);
    let guesser = Guesser { function, flow: &flow, loops: &loops, fates };
    let mut frequencies = function.block_table(0.0);
    let mut trips = function.block_table(1.0);
    for inner in loops.iter() {
        let repeats = guesser.propagate(loops.nodes(inner), &trips, &mut frequencies);
        trips[loops[inner].header] = 1.0 / (1.0 - repeats).max(1.0 / MOST_TRIPS);
    }
    guesser.propagate(loops.order(), &trips, &mut frequencies);

    let mut changed = false;
    for label in function.labels() {
        let weight = rounded(frequencies[label]);
        changed |= std::mem::replace(&mut function[label].weight, weight) != weight;
    }
    changed
}

/// Keeps three digits, which is more than the guesses deserve, and prints well.
fn rounded(frequency: f64) -> f32 {
    let frequency = frequency.clamp(1e-12, 1e12);
    let mut scale = 1e-10;
    while frequency * scale < 100.0 {
        scale *= 10.0;
    }
    ((frequency * scale).round() / scale) as f32
}

/// The odds of entering each block, going by whether it is bound to fail soon.
fn fates(function: &Function, flow: &ControlFlow<Label>, failing: &Set<Name>) -> Table<Label, f64> {
    let mut odds = function.block_table(1.0);
    let mut distance = function.block_table(FAILURE_LENGTH);
    for &label in flow.reverse_postorder().iter().rev() {
        let block = &function[label];
        let fails = |inst: &Inst| {
            inst.opcode == Opcode::Ud2
                || matches!(inst.opcode, Opcode::Call | Opcode::TailCall)
                    && inst.callee().is_some_and(|callee| failing.contains(&callee))
        };
        let next = flow.successors(label).iter();
        if block.insts.iter().any(fails) {
            (odds[label], distance[label]) = (TO_FAILURE, 0);
        } else if block.terminator().opcode == Opcode::Raise {
            (odds[label], distance[label]) = (TO_RAISE, 0);
        } else if let Some(far) = next.clone().map(|&to| distance[to]).max()
            && far < FAILURE_LENGTH
        {
            (odds[label], distance[label]) =
                (next.map(|&to| odds[to]).fold(0.0, f64::max), far + 1);
        }
    }
    odds
}

struct Guesser<'a> {
    function: &'a Function,
    flow: &'a ControlFlow<Label>,
    loops: &'a Loops<Label>,
    fates: Table<Label, f64>,
}

impl Guesser<'_> {
    /// Finds how often each of `region` runs if its first block runs once, given the trips of the
    /// loops inside. Gives the probability of coming back to the first block.
    fn propagate(
        &self,
        region: &[Label],
        trips: &Table<Label, f64>,
        frequencies: &mut Table<Label, f64>,
    ) -> f64 {
        region.iter().for_each(|&label| frequencies[label] = 0.0);
        frequencies[region[0]] = 1.0;
        let mut repeats = 0.0;
        for &from in region {
            frequencies[from] *= trips[from];
            let successors = self.flow.successors(from);
            let total: f64 = successors.iter().map(|&to| self.odds(from, to)).sum();
            for &to in successors {
                let frequency = frequencies[from] * self.odds(from, to) / total;
                if to == region[0] {
                    repeats += frequency;
                } else if !self.flow.is_retreating(from, to) {
                    frequencies[to] += frequency;
                }
            }
        }
        repeats
    }

    fn odds(&self, from: Label, to: Label) -> f64 {
        let around = self.loops.innermost(from);
        let leaves = |to| around.is_some_and(|around| !self.loops.contains(around, to));
        let block = &self.function[from];
        let is_first = block.terminator().labels().next() == Some(to);
        let by_test = match block.terminator().opcode {
            Opcode::Invoke if !is_first => TO_HANDLER,
            // A loop's test says nothing that its leaving the loop does not.
            Opcode::Branch(_) if block.terminator().labels().any(leaves) => 1.0,
            Opcode::Branch(condition) => {
                self.odds_of(block, if is_first { condition } else { condition.negated() })
            }
            _ => 1.0,
        };
        by_test.min(self.fates[to]).min(if leaves(to) { OUT_OF_LOOP } else { 1.0 })
    }

    fn odds_of(&self, block: &Block, condition: Condition) -> f64 {
        let comparison = block.insts.iter().rev().nth(1).filter(|inst| inst.opcode == Opcode::Cmp);
        let Some(comparison) = comparison else { return 1.0 };
        let left = comparison.operands[0].as_reg().filter(|reg| reg.is_variable());
        let is_index = left.is_some_and(|reg| self.function[reg].ty == Ty::Int);
        match condition {
            Condition::E => EQUAL,
            Condition::A | Condition::Ae if is_index => OUT_OF_BOUNDS,
            _ => 1.0,
        }
    }
}
