//! Drops the parameters, results, fields and globals that nothing needs, and all that feeds them.
//!
//! ```text
//! count n log: ... call count [m (Cons n log)] ...        count n: ... call count [m] ...
//! ```
//!
//! A value is needed if it reaches a choice or an effect, by any path through the
//! [slots](super::slots) of the whole program.

use pipeline_framework::{Context, Map, Name, Result, Rewrite, Set};
use pipeline_ir::core::{Prim, Type};
use pipeline_ir::cps::first_order::{
    Expr, ExprKind, Function, Let, Program, TransferKind, VisitMut,
};
use pipeline_ir::cps::{Atom, Target, never_returns};
use pipeline_ir::flow::Lists;

use super::calls::{Calls, sites};
use super::slots::{EXCEPTION, Event, Row, Slot, Slots};
use super::support::{is_pure, retain_at, types_under};

pub(super) struct DropDeadSlots;

impl Rewrite for DropDeadSlots {
    type Language = Program;
    const NAME: &'static str = "drop-dead-slots";
    const SUMMARY: &'static str =
        "Drops the arguments, results, fields and globals that are unused";

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let slots = Slots::new(program);
        let (is_live, needed) = liveness(program, &slots);
        let mut dropper = Dropper { slots, is_live, needed, changed: false };
        dropper.visit_program(program);
        Ok(dropper.changed)
    }
}

/// The slots that stay even if nothing reads them.
fn pinned(program: &Program, slots: &Slots) -> Vec<Slot> {
    let mut pinned = vec![EXCEPTION];
    // Without its fields, a constructor would lose its identity and change its ordinal.
    let observed = types_under(program, &[Prim::Same, Prim::Ordinal]);
    for datatype in program.datatypes.iter().filter(|_| !observed.is_empty()) {
        if observed.contains(&Type::data(datatype.name, [])) {
            pinned.extend(datatype.constructors.iter().map(|it| slots.first(Row::Fields(it.name))));
        }
    }
    // Without its result, `1 + f x` would become a tail call, and never overflow the stack.
    let calls = Calls::new(&program.functions);
    for (place, function) in program.functions.iter().enumerate() {
        let recurses = sites(function)
            .any(|site| site.next != Target::Return && calls.is_recursive(place, site.callee));
        if recurses || never_returns(&function.results) {
            pinned
                .extend((slots.first(Row::Results(function.name))..).take(function.results.len()));
        }
    }
    pinned
}

/// Whether each slot is needed, and the variables that are.
fn liveness(program: &Program, slots: &Slots) -> (Vec<bool>, Set<Name>) {
    let (mut sources, mut steps) = (Map::<Name, Slot>::default(), Map::<Name, &Expr>::default());
    let (mut senders, mut variables) = (Vec::new(), Vec::new());
    slots.walk(program, &mut |event| match event {
        Event::Send(atom, slot) => senders.extend(atom.var().map(|name| (slot, name))),
        Event::Receive(slot, binder) => _ = sources.insert(binder.name, slot),
        Event::Choice(choice) => choice.for_each_atom(|atom| variables.extend(atom.var())),
        Event::Step(binder, expr) => match *expr.kind {
            ExprKind::Construct { .. } | ExprKind::SetGlobal { .. } => {}
            ExprKind::Set { record, .. } => {
                senders.extend(slots.accessed_by(expr).zip(record.var()))
            }
            _ if is_pure(expr) => steps.extend(binder.map(|binder| (binder.name, expr))),
            _ => expr.for_each_atom(|atom| variables.extend(atom.var())),
        },
    });
    let senders = Lists::new(slots.count(), &senders);
    let (mut is_live, mut needed) = (vec![false; slots.count()], Set::default());
    let mut live_slots = pinned(program, slots);
    while !(live_slots.is_empty() && variables.is_empty()) {
        for slot in live_slots.drain(..).filter(|&it| !std::mem::replace(&mut is_live[it], true)) {
            variables.extend(&senders[slot]);
        }
        while let Some(name) = variables.pop() {
            if needed.insert(name) {
                live_slots.extend(sources.get(&name));
                if let Some(expr) = steps.get(&name) {
                    expr.for_each_atom(|atom| variables.extend(atom.var()));
                }
            }
        }
    }
    (is_live, needed)
}

struct Dropper {
    slots: Slots,
    is_live: Vec<bool>,
    needed: Set<Name>,
    changed: bool,
}

impl Dropper {
    fn narrow<T>(&mut self, row: Row, items: &mut Vec<T>) {
        if !items.is_empty() {
            let (first, count) = (self.slots.first(row), items.len());
            retain_at(items, |index| self.is_live[first + index]);
            self.changed |= items.len() < count;
        }
    }

    /// Says whether to keep `step`. An assignment to a dead slot leaves only its unit.
    fn keeps(&mut self, step: &mut Let) -> bool {
        if self.slots.accessed_by(&step.value).is_some_and(|slot| !self.is_live[slot]) {
            *step.value.kind = ExprKind::Copy { value: Atom::Unit };
            self.changed = true;
        }
        let is_kept =
            !is_pure(&step.value) || step.binder.is_some_and(|it| self.needed.contains(&it.name));
        self.changed |= !is_kept;
        is_kept
    }
}

impl VisitMut for Dropper {
    fn visit_program(&mut self, program: &mut Program) {
        for constructor in program.datatypes.iter_mut().flat_map(|it| &mut it.constructors) {
            self.narrow(Row::Fields(constructor.name), &mut constructor.fields);
        }
        let count = program.globals.len() + program.statics.len();
        program.globals.retain(|global| self.is_live[self.slots.first(Row::Global(global.name))]);
        program.statics.retain(|definition| self.needed.contains(&definition.binder.name));
        self.changed |= program.globals.len() + program.statics.len() < count;
        program.statics.iter_mut().for_each(|definition| self.visit_expr(&mut definition.value));
        program.functions.iter_mut().for_each(|function| self.visit_function(function));
    }

    fn visit_function(&mut self, function: &mut Function) {
        self.narrow(Row::Params(function.name), &mut function.params);
        self.narrow(Row::Results(function.name), &mut function.results);
        for continuation in &mut function.body {
            self.narrow(Row::Continuation(continuation.name), &mut continuation.params);
            continuation.steps.retain_mut(|step| self.keeps(step));
            continuation.steps.iter_mut().for_each(|step| self.visit_expr(&mut step.value));
            match &mut *continuation.end.kind {
                TransferKind::Jump { target, args } => {
                    self.narrow(Row::of(*target, function.name), args);
                }
                TransferKind::Call { callee, args, .. } => self.narrow(Row::Params(*callee), args),
                _ => {}
            }
        }
    }

    fn visit_expr(&mut self, expr: &mut Expr) {
        match &mut *expr.kind {
            ExprKind::Construct { constructor, args } => {
                self.narrow(Row::Fields(*constructor), args)
            }
            ExprKind::Get { constructor, index, .. } | ExprKind::Set { constructor, index, .. } => {
                let earlier =
                    &self.is_live[self.slots.first(Row::Fields(*constructor))..][..*index];
                *index = earlier.iter().filter(|&&is_live| is_live).count();
            }
            _ => {}
        }
    }
}
