//! Gives each live range a variable of its own, and drops the writes that start none.
//!
//! ```text
//! mov %x, 1                      mov %x1, 1
//! add %y, %x                     add %y, %x1
//! mov %x, 2              =>      mov %x2, s0
//! mov %x, s0                     add %y, %x2
//! add %y, %x
//! ```
//!
//! A live range is a set of writes and reads that liveness connects. Separate ranges can then take
//! separate registers, which is what makes splitting a variable around a call worth doing.

use pipeline_framework::{Context, Result, Rewrite};
use pipeline_ir::flow::{ControlFlow, Id, Liveness};

use crate::union_find::UnionFind;
use crate::x86::{self, Function, Inst, LiveSet, Opcode, Program, Reg, Role, Variable, Virtual};

pub(crate) struct SplitLiveRanges;

impl Rewrite for SplitLiveRanges {
    type Language = Program<Virtual>;
    const NAME: &'static str = "split-live-ranges";
    const SUMMARY: &'static str =
        "Uses liveness to give each live range its own variable, and to drop dead writes";

    fn run(&self, _: &Context, program: &mut Program<Virtual>) -> Result<bool> {
        Ok(program.rewrite(&split))
    }
}

/// Pieces of live ranges, each within one block.
#[derive(Default)]
struct Pieces {
    variables: Vec<Reg>,
    ranges: UnionFind,
}

impl Pieces {
    fn add(&mut self, variable: Reg) -> usize {
        self.variables.push(variable);
        self.ranges.add()
    }
}

fn split(function: &mut Function) -> bool {
    let flow = ControlFlow::new(function);
    let liveness = Liveness::of_some(function, &flow, Reg::is_variable);
    let size = function.size();

    // What is live into a block has the piece numbered from the block's first, in order.
    let mut pieces = Pieces::default();
    let mut first_piece = function.block_table(0);
    for label in function.labels() {
        first_piece[label] = pieces.variables.len();
        liveness.live_in(label).iter().for_each(|&variable| _ = pieces.add(variable));
    }
    let mut live = LiveSet::new(function.reg_count());
    let mut current = function.reg_table(0);
    for label in function.labels() {
        let insts = &mut function[label].insts;
        live.reset(liveness.live_out(label));
        remove_dead(insts, &mut live);
        for (piece, &variable) in (first_piece[label]..).zip(liveness.live_in(label)) {
            current[variable] = piece;
        }
        for inst in insts {
            let mut written = Vec::new();
            inst.for_each_reg_mut(|reg, role| match role {
                _ if !reg.is_variable() => {}
                Role::Write => {
                    written.push((*reg, pieces.add(*reg)));
                    *reg = Reg::variable(pieces.variables.len() - 1);
                }
                _ => *reg = Reg::variable(current[*reg]),
            });
            written.into_iter().for_each(|(variable, piece)| current[variable] = piece);
        }
        for &next in flow.successors(label) {
            for (piece, &variable) in (first_piece[next]..).zip(liveness.live_in(next)) {
                pieces.ranges.union(piece, current[variable]);
            }
        }
    }
    rename(function, pieces) || function.size() < size
}

fn remove_dead(insts: &mut Vec<Inst>, live: &mut LiveSet<Reg>) {
    let mut dead = Vec::new();
    for (position, inst) in insts.iter().enumerate().rev() {
        let only_writes = inst.opcode.keeps_flags() && inst.opcode != Opcode::Table;
        let result = inst.operands.first().and_then(|first| first.as_reg());
        if only_writes && result.is_some_and(|reg| reg.is_variable() && !live.contains(reg)) {
            dead.push(position);
        } else {
            live.step_back(inst);
        }
    }
    x86::remove_at(insts, dead);
}

/// Replaces pieces by one variable for each range. Says whether any variable had several.
fn rename(function: &mut Function, mut pieces: Pieces) -> bool {
    let old = std::mem::take(&mut function.variables);
    let mut new: Vec<Variable> = Vec::new();
    let mut renamed = vec![None; pieces.variables.len()];
    let (mut has_range, mut was_split) = (vec![false; old.len()], false);
    for inst in function.insts_mut() {
        inst.for_each_reg_mut(|reg, _| {
            let Some(piece) = reg.index().checked_sub(Reg::MACHINE_COUNT) else { return };
            *reg = *renamed[pieces.ranges.find(piece)].get_or_insert_with(|| {
                let position = pieces.variables[piece].index() - Reg::MACHINE_COUNT;
                was_split |= std::mem::replace(&mut has_range[position], true);
                new.push(old[position]);
                Reg::variable(new.len() - 1)
            });
        });
    }
    function.variables = new;
    was_split
}
