//! Where each value that could be split comes from, and what is done with it.

use pipeline_framework::{Map, Name};
use pipeline_ir::core::{Binder, Prim, Type};
use pipeline_ir::cps::Atom;
use pipeline_ir::cps::first_order::{Expr, ExprKind, Program};
use smallvec::SmallVec;

use super::shape::Shapes;
use crate::cps::slots::{Event, Slot, Slots};

/// Where a variable's value comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Allocated,
    /// It is a constructor without fields.
    Nullary,
    Static,
    Placeholder,
    Received(Slot),
    /// It is a copy, perhaps of a placeholder.
    Copied,
    /// It is taken out of a tuple.
    Component,
    Other,
}

/// A variable whose type has a shape.
pub(super) struct Variable {
    pub(super) name: Name,
    pub(super) ty: Type,
    pub(super) origin: Origin,
    pub(super) is_opened: bool,
    pub(super) is_used_whole: bool,
    pub(super) is_component: bool,
    pub(super) sent_to: SmallVec<[Slot; 2]>,
}

/// The functions must be sorted.
pub(super) fn survey(program: &Program, slots: &Slots, shapes: &Shapes) -> Vec<Variable> {
    let mut survey = Survey { shapes, numbers: Map::default(), variables: Vec::new() };
    slots.walk(program, &mut |event| survey.record(event));
    program.statics.iter().for_each(|definition| survey.note_static(definition.binder.name));
    survey.variables
}

struct Survey<'a> {
    shapes: &'a Shapes,
    numbers: Map<Name, usize>,
    variables: Vec<Variable>,
}

impl Survey<'_> {
    fn record(&mut self, event: Event<'_>) {
        match event {
            Event::Receive(slot, binder) => self.define(binder, Origin::Received(slot)),
            Event::Send(atom, slot) => self.update(atom, |it| it.sent_to.push(slot)),
            Event::Choice(choice) => {
                choice.for_each_atom(|atom| self.update(atom, |it| it.is_opened = true));
            }
            Event::Step(binder, expr) => self.step(binder, expr),
        }
    }

    fn step(&mut self, binder: Option<Binder>, expr: &Expr) {
        match *expr.kind {
            ExprKind::Get { record: whole, .. } | ExprKind::Project { tuple: whole, .. } => {
                self.update(whole, |it| it.is_opened = true);
            }
            ExprKind::Tuple { .. } => expr.for_each_atom(|atom| {
                self.update(atom, |it| (it.is_used_whole, it.is_component) = (true, true));
            }),
            ExprKind::Construct { .. } | ExprKind::Set { .. } | ExprKind::SetGlobal { .. } => {}
            _ => expr.for_each_atom(|atom| self.update(atom, |it| it.is_used_whole = true)),
        }
        let origin = match &*expr.kind {
            ExprKind::Get { .. } | ExprKind::Global { .. } => return,
            ExprKind::Construct { args, .. } if args.is_empty() => Origin::Nullary,
            ExprKind::Construct { .. } | ExprKind::Tuple { .. } => Origin::Allocated,
            ExprKind::Undefined { .. } => Origin::Placeholder,
            ExprKind::Copy { .. } | ExprKind::Prim { op: Prim::Opaque, .. } => Origin::Copied,
            ExprKind::Project { .. } => Origin::Component,
            _ => Origin::Other,
        };
        binder.into_iter().for_each(|binder| self.define(binder, origin));
    }

    fn note_static(&mut self, name: Name) {
        self.update(Atom::Var(name), |it| {
            if it.origin == Origin::Allocated {
                it.origin = Origin::Static;
            }
        });
    }

    fn define(&mut self, Binder { name, ty }: Binder, origin: Origin) {
        if self.shapes.of(ty).is_some() {
            self.numbers.insert(name, self.variables.len());
            let sent_to = SmallVec::new();
            self.variables.push(Variable {
                name,
                ty,
                origin,
                is_component: false,
                is_opened: false,
                is_used_whole: false,
                sent_to,
            });
        }
    }

    fn update(&mut self, atom: Atom, change: impl FnOnce(&mut Variable)) {
        if let Some(&number) = atom.var().and_then(|name| self.numbers.get(&name)) {
            change(&mut self.variables[number]);
        }
    }
}
