//! Finds the slots whose splitting saves an allocation and adds none.
//!
//! A variable needs its *box* if it is used whole: for anything but being taken apart, or sent to a
//! slot that is split. At first every slot that has a shape is split. Then one is given up if
//!
//! - a variable that receives from it needs its box, unless the slot is *fresh*: all that is sent
//!   to it is built for it alone, so that building it on arrival instead costs nothing more;
//! - its parts would crowd the registers, or make every copy of a record longer;
//! - no allocation is saved on the way to it; or
//! - what is sent to it would have to be taken apart, and may be a placeholder.

use pipeline_framework::{Map, Name, Set};
use pipeline_ir::core::Type;
use pipeline_ir::cps::first_order::Program;
use pipeline_ir::flow::Lists;

use super::shape::{Shape, Shapes};
use super::survey::{Origin, Variable, survey};
use crate::cps::slots::{Row, Slot, Slots};

/// The most parameters that splitting may leave a function with.
const MOST_PARAMS: usize = 10;
/// The most results, likewise.
const MOST_RESULTS: usize = 6;
/// The most fields that it may leave a constructor with.
const MOST_FIELDS: usize = 10;
/// The most parts of an argument that may be handed on from call to call.
const WIDEST_SHARED_PARAM: usize = 4;
/// The most parts of a field that may be copied from record to record.
const WIDEST_SHARED_FIELD: usize = 2;

pub(super) struct Plan {
    pub(super) is_split: Vec<bool>,
    /// The variables that receive parts, but need their box too.
    pub(super) rebuilt: Set<Name>,
    /// Whether another round may find more to split.
    pub(super) uncovers_more: bool,
}

/// The functions must be sorted.
pub(super) fn choose(program: &Program, slots: &Slots, shapes: &Shapes) -> Plan {
    let mut chooser = Chooser::new(survey(program, slots, shapes), slots, shapes);
    chooser.give_up_costly();
    chooser.give_up_crowded();
    chooser.give_up_useless();
    let has_deferred = chooser.give_up_outer_layers(program);
    chooser.give_up_placeholders();
    let split = chooser
        .shapes
        .iter()
        .zip(&chooser.is_split)
        .filter_map(|(&it, &is_split)| it.filter(|_| is_split));
    let is_nested = split.flat_map(|shape| &shape.parts).any(|&part| shapes.may_have_one(part));
    Plan {
        rebuilt: chooser.rebuilt(),
        is_split: chooser.is_split,
        uncovers_more: has_deferred || is_nested,
    }
}

struct Chooser<'a> {
    slots: &'a Slots,
    shapes: Vec<Option<&'a Shape>>,
    variables: Vec<Variable>,
    senders: Lists<Slot, usize>,
    receivers: Lists<Slot, usize>,
    is_split: Vec<bool>,
    is_fresh: Vec<bool>,
}

impl<'a> Chooser<'a> {
    fn new(variables: Vec<Variable>, slots: &'a Slots, shapes: &'a Shapes) -> Chooser<'a> {
        let (mut senders, mut receivers) = (Vec::new(), Vec::new());
        for (number, variable) in variables.iter().enumerate() {
            senders.extend(variable.sent_to.iter().map(|&slot| (slot, number)));
            if let Origin::Received(slot) = variable.origin {
                receivers.push((slot, number));
            }
        }
        let shapes: Vec<_> = slots.types.iter().map(|&ty| shapes.of(ty)).collect();
        Chooser {
            slots,
            variables,
            senders: Lists::new(slots.count(), &senders),
            receivers: Lists::new(slots.count(), &receivers),
            is_split: shapes.iter().map(Option::is_some).collect(),
            is_fresh: vec![false; slots.count()],
            shapes,
        }
    }

    fn senders(&self, slot: Slot) -> impl Iterator<Item = &Variable> {
        self.senders[slot].iter().map(|&number| &self.variables[number])
    }

    fn receivers(&self, slot: Slot) -> impl Iterator<Item = &Variable> {
        self.receivers[slot].iter().map(|&number| &self.variables[number])
    }

    fn needs_box(&self, variable: &Variable) -> bool {
        variable.is_used_whole || variable.sent_to.iter().any(|&slot| !self.is_split[slot])
    }

    /// Leaves `slot` whole, and so too the slots whose values then need their boxes.
    fn give_up(&mut self, slot: Slot) {
        let mut pending = vec![slot];
        while let Some(slot) = pending.pop() {
            if std::mem::take(&mut self.is_split[slot]) {
                pending.extend(self.senders(slot).filter_map(|sender| match sender.origin {
                    Origin::Received(source) if !self.is_fresh[source] => Some(source),
                    _ => None,
                }));
            }
        }
    }

    fn give_up_costly(&mut self) {
        let mut costly = Vec::new();
        for (row, slots) in &self.slots.rows {
            for slot in slots.clone() {
                let Some(shape) = self.shapes[slot] else { continue };
                let is_built_for_it = self.senders(slot).all(|sender| match sender.origin {
                    Origin::Nullary | Origin::Placeholder => true,
                    Origin::Allocated => !sender.is_used_whole && sender.sent_to.len() == 1,
                    origin => {
                        origin == Origin::Received(slot)
                            && !matches!(row, Row::Fields(_))
                            && !sender.is_used_whole
                            && sender.sent_to.iter().all(|&other| other == slot)
                    }
                });
                let is_allocated = |sender: &Variable| sender.origin == Origin::Allocated;
                let is_affordable = match row {
                    Row::Fields(_) if shape.is_sum() => false,
                    Row::Fields(_) => is_built_for_it || shape.parts.len() <= WIDEST_SHARED_FIELD,
                    Row::Params(_) if shape.parts.len() > WIDEST_SHARED_PARAM => {
                        self.senders(slot).all(is_allocated)
                    }
                    Row::Global(_) | Row::Exception => false,
                    _ => true,
                };
                // The tail of a list is sent on whole, so a walk along it gains nothing.
                let is_walked = shape.is_recursive
                    && self.senders(slot).any(|sender| match sender.origin {
                        Origin::Received(source) => !self.is_register(source),
                        origin => matches!(origin, Origin::Component | Origin::Other),
                    });
                self.is_fresh[slot] = is_built_for_it
                    && !shape.is_recursive
                    && self.is_register(slot)
                    && self.receivers(slot).any(|it| it.is_opened || !it.is_used_whole);
                let is_needed_whole = self.receivers(slot).any(|receiver| receiver.is_used_whole);
                if !is_affordable || is_walked || is_needed_whole && !self.is_fresh[slot] {
                    costly.push(slot);
                }
            }
        }
        costly.into_iter().for_each(|slot| self.give_up(slot));
    }

    /// Whether `slot` is a parameter or a result, and so not in memory.
    fn is_register(&self, slot: Slot) -> bool {
        slot < self.slots.first_in_memory
    }

    fn give_up_crowded(&mut self) {
        for (row, slots) in &self.slots.rows {
            let most = match row {
                Row::Params(_) => MOST_PARAMS,
                Row::Results(_) => MOST_RESULTS,
                Row::Fields(_) => MOST_FIELDS,
                _ => continue,
            };
            let mut room = most.saturating_sub(slots.len());
            for slot in slots.clone() {
                if let Some(shape) = self.shapes[slot].filter(|_| self.is_split[slot]) {
                    match room.checked_sub(shape.parts.len() - 1) {
                        Some(left) => room = left,
                        None => self.give_up(slot),
                    }
                }
            }
        }
    }

    fn give_up_useless(&mut self) {
        for slot in 0..self.slots.count() {
            if self.is_fresh[slot]
                && self.receivers(slot).all(|it| !it.is_opened && self.needs_box(it))
            {
                self.give_up(slot);
            }
        }
        let mut is_useful = vec![false; self.slots.count()];
        let mut saved: Vec<_> =
            self.variables.iter().filter(|it| it.origin == Origin::Allocated).collect();
        while let Some(variable) = saved.pop() {
            for &slot in variable.sent_to.iter().filter(|_| !self.needs_box(variable)) {
                if !std::mem::replace(&mut is_useful[slot], true) {
                    saved.extend(self.receivers(slot));
                }
            }
        }
        self.is_split = is_useful;
    }

    /// A datatype whose fields change waits for another round to be split itself. Says whether
    /// any does.
    fn give_up_outer_layers(&mut self, program: &Program) -> bool {
        let mut changing: Set<Type> = Set::default();
        for datatype in &program.datatypes {
            let mut fields = datatype.constructors.iter().flat_map(|constructor| {
                (self.slots.first(Row::Fields(constructor.name))..).take(constructor.fields.len())
            });
            if fields.any(|slot| self.is_split[slot]) {
                changing.insert(Type::data(datatype.name, []));
            }
        }
        let slots = self.is_split.iter_mut().zip(&self.slots.types);
        let deferred = slots.filter(|(is_split, ty)| **is_split && changing.contains(ty));
        deferred.map(|(is_split, _)| *is_split = false).count() > 0
    }

    fn give_up_placeholders(&mut self) {
        // Each suspect comes with whether it would have to be taken apart at run time.
        let suspects = self.variables.iter().filter_map(|variable| match variable.origin {
            Origin::Placeholder => Some((variable, false)),
            Origin::Copied => Some((variable, true)),
            _ => None,
        });
        let (mut suspects, mut seen): (Vec<_>, _) = (suspects.collect(), Set::default());
        let mut components: Map<Type, Vec<_>> = Map::default();
        for variable in self.variables.iter().filter(|it| it.origin == Origin::Component) {
            components.entry(variable.ty).or_default().push((variable, true));
        }
        while let Some((variable, is_whole)) = suspects.pop() {
            if variable.is_component {
                suspects.extend(components.remove(&variable.ty).into_iter().flatten());
            }
            for &slot in &variable.sent_to {
                self.is_split[slot] &= !is_whole;
                let stays_whole = !self.is_split[slot];
                if seen.insert((slot, stays_whole)) {
                    let receivers = self.receivers[slot].iter();
                    suspects.extend(receivers.map(|&it| (&self.variables[it], stays_whole)));
                }
            }
        }
    }

    fn rebuilt(&self) -> Set<Name> {
        let is_rebuilt = |variable: &&Variable| {
            matches!(variable.origin, Origin::Received(slot) if self.is_split[slot])
                && self.needs_box(variable)
        };
        self.variables.iter().filter(is_rebuilt).map(|it| it.name).collect()
    }
}
