//! Saves variables before calls and reloads them afterwards, as seldom as it can.
//!
//! ```text
//! mov %n, rax                    mov %n, rax
//! call $f                        mov s0, %n
//! add %n, 1              =>      call $f
//!                                mov %n, s0
//!                                add %n, 1
//! ```
//!
//! No register survives a call. Left to the allocator, a variable that crosses one would live in
//! memory everywhere; after this pass none crosses one. At each point a variable is in its
//! register, at home, or both. It is saved only in a block that needs that, reloaded only when it is
//! read, and never saved twice. The one choice is where it should be on entering a join, and
//! [`plan`] makes that by expected cost, so that a rare call costs the common path nothing.

mod outlook;
mod plan;

use pipeline_framework::{Context, Result, Rewrite, Span};
use pipeline_ir::flow::{ControlFlow, Id, Liveness, Table};

use crate::homes::{self, Home};
use crate::x86::{Function, Inst, Label, LiveSet, Program, Reg, Virtual};
use plan::{Place, Plan};

pub(crate) struct SplitAroundCalls;

impl Rewrite for SplitAroundCalls {
    type Language = Program<Virtual>;
    const NAME: &'static str = "split-around-calls";
    const SUMMARY: &'static str =
        "Saves and reloads or rematerialises variables around calls, off the hot path";

    fn run(&self, _: &Context, program: &mut Program<Virtual>) -> Result<bool> {
        Ok(program.rewrite(&split))
    }
}

/// A function, and the variables that are live across its calls.
struct Crossings<'a> {
    function: &'a Function,
    flow: ControlFlow<Label>,
    /// Of those variables alone.
    liveness: Liveness<Label, Reg>,
    homes: Table<Reg, Option<Home>>,
}

fn split(function: &mut Function) -> bool {
    if !function.insts().any(|inst| inst.opcode.is_call()) {
        return false;
    }
    let flow = ControlFlow::new(function);
    let crosses = function.live_across_calls(&Liveness::of_some(function, &flow, Reg::is_variable));
    let mut homes = homes::constants(function);
    for reg in (0..function.reg_count()).map(Reg::from_index) {
        homes[reg] = crosses[reg].then(|| homes[reg].unwrap_or_else(|| slot_for(function, reg)));
    }
    if homes.iter().all(|(_, home)| home.is_none()) {
        return false;
    }
    let liveness = Liveness::of_some(function, &flow, |reg| crosses[reg]);
    let crossings = Crossings { function, flow, liveness, homes };
    let insertions = Plan::new(&crossings).insertions();
    for (label, added) in function.labels().zip(insertions) {
        insert(&mut function[label].insts, added);
    }
    true
}

fn slot_for(function: &mut Function, variable: Reg) -> Home {
    let slot = function[variable].home.unwrap_or_else(|| function.new_slot(function[variable].ty));
    function[variable].home = Some(slot);
    Home::Slot(slot)
}

/// Instructions to add to a block, in order, each with the position that it goes before.
type Insertions = Vec<(usize, Inst)>;

fn insert(insts: &mut Vec<Inst>, added: Insertions) {
    if added.is_empty() {
        return;
    }
    let old = std::mem::replace(insts, Vec::with_capacity(insts.len() + added.len()));
    let mut added = added.into_iter().peekable();
    for (position, inst) in old.into_iter().enumerate() {
        while let Some((_, new)) = added.next_if(|(before, _)| *before == position) {
            insts.push(new);
        }
        insts.push(inst);
    }
}

/// Follows variables through one block at a time.
struct Walker<'a> {
    crossings: &'a Crossings<'a>,
    /// Where each variable is. It is in its register only if it got there after the last call.
    places: Table<Reg, (Place, u32)>,
    calls: u32,
    live: LiveSet<Reg>,
    /// The variables whose present value will meet a call in this block.
    doomed: LiveSet<Reg>,
}

impl<'a> Walker<'a> {
    fn new(crossings: &'a Crossings<'a>) -> Walker<'a> {
        let count = crossings.function.reg_count();
        let places = Table::new(count, (Place::Home, 0));
        Walker {
            crossings,
            places,
            calls: 0,
            live: LiveSet::new(count),
            doomed: LiveSet::new(count),
        }
    }

    fn place(&self, variable: Reg) -> Place {
        let (place, calls) = self.places[variable];
        if calls == self.calls { place } else { Place::Home }
    }

    fn set(&mut self, variable: Reg, place: Place) {
        let is_constant = matches!(self.crossings.homes[variable], Some(Home::Constant(..)));
        let place = if is_constant && place == Place::Register { Place::Both } else { place };
        self.places[variable] = (place, self.calls);
    }

    /// Goes through `label`, whose live variables start at `entry`, and gives the code to add.
    fn walk(&mut self, label: Label, entry: &[Place]) -> Insertions {
        let Crossings { function, liveness, homes, .. } = self.crossings;
        let insts = &function[label].insts;
        let mut saves = self.writes_to_save(label);
        let mut added = Insertions::new();
        for (&variable, &place) in liveness.live_in(label).iter().zip(entry) {
            self.set(variable, place);
            if self.doomed.contains(variable) {
                added.extend(self.bring(variable, Place::Home, insts[0].span).map(|it| (0, it)));
            }
        }
        for (position, inst) in insts.iter().enumerate() {
            inst.for_each_read(|reg| {
                added.extend(self.bring(reg, Place::Register, inst.span).map(|it| (position, it)));
            });
            self.calls += u32::from(inst.opcode.is_call());
            inst.for_each_write(|reg| {
                if homes[reg].is_some() {
                    self.set(reg, Place::Register);
                }
            });
            while let Some((_, variable)) = saves.pop_if(|(at, _)| *at == position) {
                let save = self.bring(variable, Place::Home, inst.span);
                added.extend(save.map(|it| (position + 1, it)));
            }
        }
        added
    }

    /// The writes whose values meet a call in `label`, last first. Leaves in `doomed` the variables
    /// that come into the block with such a value.
    fn writes_to_save(&mut self, label: Label) -> Vec<(usize, Reg)> {
        let Crossings { function, liveness, .. } = self.crossings;
        let mut saves = Vec::new();
        self.doomed.reset(&[]);
        self.live.reset(liveness.live_out(label));
        for (position, inst) in function[label].insts.iter().enumerate().rev() {
            inst.for_each_write(|reg| {
                saves.extend(self.doomed.contains(reg).then_some((position, reg)));
                self.doomed.remove(reg);
            });
            if inst.opcode.is_call() {
                self.live.members().iter().for_each(|&reg| self.doomed.insert(reg));
                self.live.reset(&[]);
            }
            self.live.step_back(inst);
        }
        saves
    }

    /// The instruction that makes `variable` be at `wanted` too, unless it is already.
    fn bring(&mut self, variable: Reg, wanted: Place, span: Span) -> Option<Inst> {
        self.crossings.homes[variable]?;
        let inst = self.crossings.transfer(variable, self.place(variable), wanted, span)?;
        self.set(variable, Place::Both);
        Some(inst)
    }
}

impl Crossings<'_> {
    /// The instruction that `variable` needs to get from `place` to `wanted`, if any.
    fn transfer(&self, variable: Reg, place: Place, wanted: Place, span: Span) -> Option<Inst> {
        let home = self.homes[variable]?;
        match place {
            Place::Home if wanted != place => Some(home.reload(self.function, span, variable)),
            Place::Register if wanted != place => home.save(self.function, span, variable),
            _ => None,
        }
    }
}
