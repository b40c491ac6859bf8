//! Reuses what memory is known to hold: `store x, [p] class c; y = load [p] class c` makes `y` into
//! `x`, even across joins and round loops.
//!
//! A *place* is an address with its alias class. It is *available* where every path has loaded it,
//! stored it or built its record, and has run nothing since that may store to its class. The phases:
//! 1. Choose the places that are loaded, and accessed more than once.
//! 2. Find where each is available, by dataflow.
//! 3. Mirror each place in a variable, read that where the place is available, and restore SSA form.

use std::cmp::Reverse;
use std::ops::Range;

use pipeline_framework::{Context, Map, OrderedMap, Result, Rewrite};
use pipeline_ir::flow::{Dataflow, Direction, Table, solve};
use pipeline_ir::graph::{
    Address, Block, ControlFlow, Definitions, Effects, Function, Inst, Op, Operand, Summary, Value,
    rewrite_functions, ssa,
};
use pipeline_ir::machine::{Alias, Cell};

pub(super) struct EliminateLoads;

impl Rewrite for EliminateLoads {
    type Language = ssa::Program;
    const NAME: &'static str = "eliminate-loads";
    const SUMMARY: &'static str =
        "Reuses loaded and stored values until their alias class is written";

    fn run(&self, _: &Context, program: &mut ssa::Program) -> Result<bool> {
        let effects = Effects::new(&program.functions);
        Ok(rewrite_functions(&mut program.functions, &|function| eliminate(&effects, function)))
    }
}

/// One bit for each place. A function with more places keeps those that it accesses most.
type Places = u128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    cell: Cell,
    alias: Alias,
    address: Address,
}

impl Place {
    /// The place that `inst` accesses, and what it holds afterwards.
    fn of(inst: &Inst) -> Option<(Place, Operand)> {
        let (cell, alias, address, value) = match inst.op {
            Op::Load(cell, alias, address) => (cell, alias, address, inst.results[0].into()),
            Op::Store { cell, alias, address, value, .. } => (cell, alias, address, value),
            _ => return None,
        };
        alias.class().map(|_| (Place { cell, alias, address }, value))
    }

    /// Whether a store to this place may change `other`.
    fn overlaps(&self, other: &Place) -> bool {
        let (here, there) = (self.address, other.address);
        let distance = i64::from(there.offset) - i64::from(here.offset);
        // Objects do not overlap, so this holds whether or not the bases are one object.
        let is_apart = here.index == there.index
            && (distance >= self.cell.size() || -distance >= other.cell.size());
        let are_two_statics =
            here.base.as_static().zip(there.base.as_static()).is_some_and(|(a, b)| a != b);
        self.alias.class() == other.alias.class() && !is_apart && !are_two_statics
    }
}

/// What one instruction does to the places.
#[derive(Clone, Copy, Default)]
struct Step {
    lost: Places,
    gained: Places,
}

impl Step {
    fn apply(self, available: &mut Places) {
        *available = *available & !self.lost | self.gained;
    }
}

fn eliminate(effects: &Effects, function: &mut Function) -> bool {
    let places = choose_places(function);
    if places.is_empty() {
        return false;
    }
    let problem = Availability::new(effects, function, &places);
    let solution = solve(&ControlFlow::new(function), &problem);

    let mut redundant: Vec<(Block, usize, usize)> = Vec::new();
    for (block, data) in function.blocks.iter() {
        let mut available = solution.arriving[block].unwrap_or(0);
        for (index, (inst, step)) in data.insts.iter().zip(problem.steps(block)).enumerate() {
            if matches!(inst.op, Op::Load(..)) && available & step.gained != 0 {
                redundant.push((block, index, step.gained.trailing_zeros() as usize));
            }
            step.apply(&mut available);
        }
    }
    if redundant.is_empty() {
        return false;
    }

    let mut variables: Vec<Option<Value>> = vec![None; places.len()];
    for (block, index, place) in redundant {
        let model = function[block].insts[index].results[0];
        let variable = *variables[place].get_or_insert_with(|| function.new_value_like(model));
        function[block].insts[index].op = Op::Copy(variable.into());
    }
    for block in function.block_ids() {
        for (inst, step) in
            std::mem::take(&mut function[block].insts).into_iter().zip(problem.steps(block))
        {
            let mirror = |number: usize| {
                let contents = contents(&inst, &places[number])?;
                Some(Inst::new(inst.span, [variables[number]?], Op::Copy(contents)))
            };
            let mirrors: Vec<Inst> = members(step.gained).filter_map(mirror).collect();
            function[block].insts.extend([inst].into_iter().chain(mirrors));
        }
    }
    function.restore_ssa();
    function.remove_copies();
    true
}

fn choose_places(function: &Function) -> Vec<Place> {
    let mut counts: OrderedMap<Place, (u32, u32)> = OrderedMap::default();
    for inst in function.insts() {
        if let Some((place, _)) = Place::of(inst) {
            let (loads, accesses) = counts.entry(place).or_default();
            *loads += u32::from(matches!(inst.op, Op::Load(..)));
            *accesses += 1;
        }
    }
    let mut definitions = None;
    counts.retain(|place, &mut (loads, accesses)| {
        let mut base = || {
            definitions
                .get_or_insert_with(|| Definitions::new(function))
                .op(function, place.address.base)
        };
        loads > 0 && (accesses > 1 || matches!(base(), Some(Op::Record(..))))
    });
    counts.sort_by_cached_key(|_, &(_, accesses)| Reverse(accesses));
    counts.into_keys().take(Places::BITS as usize).collect()
}

/// What `inst` leaves in a place that it makes available.
fn contents(inst: &Inst, place: &Place) -> Option<Operand> {
    match &inst.op {
        Op::Record(_, fields) => fields.get(place.address.field_number()?).copied(),
        _ => Place::of(inst).map(|(_, value)| value),
    }
}

fn members(mut places: Places) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (places != 0).then(|| places.trailing_zeros() as usize)?;
        places &= places - 1;
        Some(lowest)
    })
}

/// The steps of each block: one for each instruction, and one for a terminator that calls.
struct Availability {
    steps: Vec<Step>,
    ranges: Table<Block, Range<usize>>,
}

impl Availability {
    fn new(effects: &Effects, function: &Function, places: &[Place]) -> Availability {
        let numbers: Map<Place, usize> = places.iter().copied().zip(0..).collect();
        let those = |test: &dyn Fn(&Place) -> bool| {
            (0..)
                .zip(places)
                .fold(0, |set: Places, (bit, place)| set | Places::from(test(place)) << bit)
        };
        // To read a global again is no dearer than to keep it across a call.
        let call = |summary: Summary| {
            let lost = those(&|it| {
                it.address.base.as_static().is_some()
                    || effects.may_change(&summary, it.cell, it.alias)
            });
            Step { lost, gained: 0 }
        };
        let step = |inst: &Inst| match (&inst.op, Place::of(inst)) {
            (op, Some((place, value))) => {
                let is_store = matches!(op, Op::Store { .. });
                // A byte keeps only part of what is stored to it.
                let is_whole = !is_store
                    || place.cell != Cell::Byte
                    || value.as_int().is_some_and(|it| u8::try_from(it).is_ok());
                let gained = numbers.get(&place).filter(|_| is_whole).map_or(0, |bit| 1 << bit);
                Step { lost: if is_store { those(&|it| place.overlaps(it)) } else { 0 }, gained }
            }
            (Op::Record(..), _) => {
                let holds = |it: &Place| {
                    contents(inst, it).is_some_and(|field| it.cell == function.ty(field).into())
                };
                Step {
                    lost: 0,
                    gained: those(&|it| it.address.base == inst.results[0].into() && holds(it)),
                }
            }
            (op, _) if op.is_call() => call(effects.of_op(op)),
            _ => Step::default(),
        };
        let (mut steps, mut ranges) = (Vec::new(), function.block_table(0..0));
        for (block, data) in function.blocks.iter() {
            let start = steps.len();
            steps.extend(data.insts.iter().map(step));
            steps.extend(data.terminator.callee().map(|callee| call(effects.of_function(callee))));
            ranges[block] = start..steps.len();
        }
        Availability { steps, ranges }
    }

    fn steps(&self, block: Block) -> &[Step] {
        &self.steps[self.ranges[block].clone()]
    }
}

impl Dataflow<Block> for Availability {
    type Fact = Places;
    const DIRECTION: Direction = Direction::Forward;

    fn boundary(&self) -> Places {
        0
    }

    fn join(&self, available: &mut Places, other: &Places) {
        *available &= other;
    }

    fn transfer(&self, block: Block, available: &mut Places) {
        self.steps(block).iter().for_each(|step| step.apply(available));
    }
}
