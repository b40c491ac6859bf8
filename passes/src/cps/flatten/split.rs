//! Rewrites the program so that the chosen slots hold parts.

use pipeline_framework::{Context, Map, Name};
use pipeline_ir::core::closed::Field;
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::cps::first_order::{
    CaseArm, Expr, ExprKind, Function, Let, Program, Static, SwitchArm, Transfer, TransferKind,
};
use pipeline_ir::cps::{Atom, Target};

use super::choose::Plan;
use super::shape::{Shape, Shapes, Variant};
use crate::cps::slots::{Row, Slot, Slots};
use crate::cps::support::{atoms, variable};
use crate::cps::writer::Writer;

/// The functions must be sorted. Says of each whether it was touched.
pub(super) fn split(
    cx: &Context,
    program: &mut Program,
    slots: &Slots,
    shapes: &Shapes,
    plan: &Plan,
) -> Vec<bool> {
    let split_shape = |(&ty, &is_split): (&Type, &bool)| shapes.of(ty).filter(|_| is_split);
    let mut splitter = Splitter {
        writer: Writer::new(cx, program.span),
        slots,
        shapes: slots.types.iter().zip(&plan.is_split).map(split_shape).collect(),
        plan,
        known: Map::default(),
        placeholders: Map::default(),
        statics: Vec::new(),
        is_touched: false,
    };
    for constructor in program.datatypes.iter_mut().flat_map(|it| &mut it.constructors) {
        splitter.widen(
            Row::Fields(constructor.name),
            &mut constructor.fields,
            |_, field, shape| {
                shape.parts.iter().map(|&ty| Field::new(field.span, ty, field.mutable)).collect()
            },
        );
    }
    for mut definition in std::mem::take(&mut program.statics) {
        splitter.build(Some(definition.binder), &mut definition.value);
        splitter.statics.push(definition);
    }
    let is_touched = program.functions.iter_mut().map(|it| splitter.function(it)).collect();
    program.statics = splitter.statics;
    is_touched
}

/// What is known of a variable's value.
enum Known<'a> {
    /// It arrived as these parts.
    Parts(&'a Shape, Vec<Atom>),
    /// It was built from these fields, by a constructor or as a tuple.
    Built(Option<Name>, Vec<Atom>),
    Placeholder,
}

struct Splitter<'a> {
    writer: Writer<'a>,
    slots: &'a Slots,
    /// The shape of each slot that is split.
    shapes: Vec<Option<&'a Shape>>,
    plan: &'a Plan,
    known: Map<Name, Known<'a>>,
    placeholders: Map<Type, Atom>,
    statics: Vec<Static>,
    /// Whether the current function has sent or received any parts.
    is_touched: bool,
}

/// Slots.
impl<'a> Splitter<'a> {
    /// Replaces each of a row's items whose slot is split by its `parts`.
    fn widen<T>(
        &mut self,
        row: Row,
        items: &mut Vec<T>,
        mut parts: impl FnMut(&mut Self, T, &'a Shape) -> Vec<T>,
    ) {
        let first = if items.is_empty() { return } else { self.slots.first(row) };
        if self.shapes[first..][..items.len()].iter().all(Option::is_none) {
            return;
        }
        self.is_touched = true;
        for (item, slot) in std::mem::take(items).into_iter().zip(first..) {
            match self.shapes[slot] {
                Some(shape) => items.extend(parts(self, item, shape)),
                None => items.push(item),
            }
        }
    }

    fn send(&mut self, row: Row, args: &mut Vec<Atom>) {
        self.widen(row, args, Self::parts);
    }

    /// Splits `params`, and gives those that were split.
    fn receive(&mut self, row: Row, params: &mut Vec<Binder>) -> Vec<Binder> {
        let mut wholes = Vec::new();
        self.widen(row, params, |splitter, whole, shape| {
            wholes.push(whole);
            splitter.name_parts(whole, shape)
        });
        wholes
    }

    fn name_parts(&mut self, whole: Binder, shape: &'a Shape) -> Vec<Binder> {
        let part = |&ty| Binder::new(self.writer.cx.fresh(whole.name), ty);
        let parts: Vec<Binder> = shape.parts.iter().map(part).collect();
        self.is_touched = true;
        self.known.insert(whole.name, Known::Parts(shape, atoms(&parts)));
        parts
    }

    /// The new index of a field, and its shape if it is split.
    fn field(&self, constructor: Name, index: usize) -> (usize, Option<&'a Shape>) {
        let first: Slot = self.slots.first(Row::Fields(constructor));
        let width = |shape: &Option<&Shape>| shape.map_or(1, |shape| shape.parts.len());
        (self.shapes[first..][..index].iter().map(width).sum(), self.shapes[first + index])
    }
}

/// Code.
impl<'a> Splitter<'a> {
    fn function(&mut self, function: &mut Function) -> bool {
        self.is_touched = false;
        let name = function.name;
        self.widen(Row::Results(name), &mut function.results, |_, _, shape| shape.parts.clone());
        let mut wholes = self.receive(Row::Params(name), &mut function.params);
        for mut continuation in std::mem::take(&mut function.body) {
            self.writer.at = continuation.span;
            wholes.extend(
                self.receive(Row::Continuation(continuation.name), &mut continuation.params),
            );
            self.writer.open(continuation.name, continuation.params);
            wholes.drain(..).for_each(|whole| self.rebuild(whole));
            continuation.steps.into_iter().for_each(|step| self.step(step));
            self.transfer(name, continuation.end);
        }
        function.body = self.writer.finish();
        self.is_touched
    }

    /// Splits the fields of what `value` builds, and notes them.
    fn build(&mut self, binder: Option<Binder>, value: &mut Expr) {
        let known = match &mut *value.kind {
            ExprKind::Construct { constructor, args } => {
                self.send(Row::Fields(*constructor), args);
                Known::Built(Some(*constructor), args.clone())
            }
            ExprKind::Tuple { items } => Known::Built(None, items.clone()),
            ExprKind::Undefined { .. } => Known::Placeholder,
            _ => return,
        };
        self.known.extend(binder.map(|binder| (binder.name, known)));
    }

    fn step(&mut self, Let { span: at, binder, mut value }: Let) {
        self.writer.at = at;
        match *value.kind {
            ExprKind::Project { index, tuple }
                if let Some(part) = self.part(tuple, None, index) =>
            {
                *value.kind = ExprKind::Copy { value: part };
            }
            ExprKind::Get { constructor, index, record }
                if let Some(part) = self.part(record, Some(constructor), index) =>
            {
                *value.kind = ExprKind::Copy { value: part };
            }
            ExprKind::Get { constructor, ref mut index, record } => {
                let shape;
                (*index, shape) = self.field(constructor, *index);
                if let Some((whole, shape)) = binder.zip(shape) {
                    for (part, index) in self.name_parts(whole, shape).into_iter().zip(*index..) {
                        self.writer.step(Some(part), Expr::get(at, constructor, index, record));
                    }
                    return self.rebuild(whole);
                }
            }
            ExprKind::Set { constructor, ref mut index, record, value: stored } => {
                let shape;
                (*index, shape) = self.field(constructor, *index);
                if let Some(shape) = shape {
                    for (part, index) in self.parts(stored, shape).into_iter().zip(*index..) {
                        self.writer.step(None, Expr::set(at, constructor, index, record, part));
                    }
                    *value.kind = ExprKind::Copy { value: Atom::Unit };
                }
            }
            _ => self.build(binder, &mut value),
        }
        self.writer.step(binder, value);
    }

    fn transfer(&mut self, function: Name, mut end: Transfer) {
        let at = end.span;
        self.writer.at = at;
        match &mut *end.kind {
            TransferKind::Jump { target, args } => self.send(Row::of(*target, function), args),
            TransferKind::Call { callee, args, .. } => self.send(Row::Params(*callee), args),
            TransferKind::Case { subject, arms, default }
                if let Some(Known::Parts(shape, parts)) = self.known(*subject) =>
            {
                let tag = if shape.is_sum() { parts[0] } else { Atom::Int(0) };
                let default = default.or_else(|| arms.pop().map(|arm| arm.target));
                let arm = |it: &CaseArm| {
                    SwitchArm::new(at, shape.tag(Some(it.constructor)) as i64, it.target)
                };
                end = match default {
                    Some(default) => {
                        Transfer::switch(at, tag, arms.iter().map(arm).collect(), default)
                    }
                    None => Transfer::unreachable(at),
                };
            }
            _ => {}
        }
        self.writer.end(end);
    }
}

/// Wholes and parts.
impl<'a> Splitter<'a> {
    fn known(&self, atom: Atom) -> Option<&Known<'a>> {
        self.known.get(&atom.var()?)
    }

    /// A field of a value that arrived as parts.
    fn part(&self, whole: Atom, constructor: Option<Name>, index: usize) -> Option<Atom> {
        let Known::Parts(shape, parts) = self.known(whole)? else { return None };
        Some(parts[shape.variants[shape.tag(constructor)].fields[index]])
    }

    fn parts(&mut self, whole: Atom, shape: &'a Shape) -> Vec<Atom> {
        self.is_touched = true;
        match self.known(whole) {
            Some(Known::Parts(_, parts)) => parts.clone(),
            Some(Known::Built(constructor, fields)) => {
                self.arrange(shape, shape.tag(*constructor), fields.clone())
            }
            Some(Known::Placeholder) => self.arrange(shape, 0, Vec::new()),
            None if !shape.is_sum() => self.read_fields(whole, shape, &shape.variants[0]),
            None => self.take_apart(whole, shape),
        }
    }

    /// The parts for one variant: its tag, its fields, and placeholders for the rest.
    fn arrange(&mut self, shape: &Shape, tag: usize, fields: Vec<Atom>) -> Vec<Atom> {
        let mut parts = vec![None; shape.parts.len()];
        parts[0] = shape.is_sum().then_some(Atom::Int(tag as i64));
        for (field, &position) in fields.into_iter().zip(&shape.variants[tag].fields) {
            parts[position] = Some(field);
        }
        let filled = parts.into_iter().zip(&shape.parts);
        filled.map(|(part, &ty)| part.unwrap_or_else(|| self.placeholder(ty))).collect()
    }

    fn placeholder(&mut self, ty: Type) -> Atom {
        *self.placeholders.entry(ty).or_insert_with(|| {
            let (at, name) = (self.writer.at, self.writer.cx.fresh("undefined"));
            self.statics.push(Static::new(at, Binder::new(name, ty), Expr::undefined(at, ty)));
            self.known.insert(name, Known::Placeholder);
            Atom::Var(name)
        })
    }

    fn read_fields(&mut self, whole: Atom, shape: &Shape, variant: &Variant) -> Vec<Atom> {
        let at = self.writer.at;
        let read = |(index, &position): (usize, &usize)| {
            let value = match variant.constructor {
                Some(constructor) => Expr::get(at, constructor, index, whole),
                None => Expr::project(at, index, whole),
            };
            self.writer.bind(shape.parts[position], value)
        };
        variant.fields.iter().enumerate().map(read).collect()
    }

    /// A new continuation for each variant of a sum, and one for where they meet again.
    fn labels(&self, shape: &Shape) -> (Vec<Name>, Name) {
        let cx = self.writer.cx;
        (shape.variants.iter().map(|_| cx.fresh("arm")).collect(), cx.fresh("next"))
    }

    fn take_apart(&mut self, whole: Atom, shape: &Shape) -> Vec<Atom> {
        let (at, (labels, join)) = (self.writer.at, self.labels(shape));
        let constructors = shape.variants.iter().filter_map(|variant| variant.constructor);
        let arms =
            constructors.zip(&labels).map(|(it, &to)| CaseArm::new(at, it, Target::Local(to)));
        self.writer.end(Transfer::case(at, whole, arms.collect(), None));
        for (tag, label) in labels.into_iter().enumerate() {
            self.writer.open(label, Vec::new());
            let fields = self.read_fields(whole, shape, &shape.variants[tag]);
            let parts = self.arrange(shape, tag, fields);
            self.writer.jump(join, parts);
        }
        let params: Vec<Binder> =
            shape.parts.iter().map(|&ty| variable(self.writer.cx, ty)).collect();
        self.writer.open(join, params.clone());
        atoms(&params)
    }

    /// Binds a variable that arrived as parts, if its box is needed.
    fn rebuild(&mut self, whole: Binder) {
        let known = self.known.get(&whole.name).filter(|_| self.plan.rebuilt.contains(&whole.name));
        let Some(Known::Parts(shape, parts)) = known else { return };
        let at = self.writer.at;
        let value = |variant: &Variant| {
            let fields = variant.fields.iter().map(|&position| parts[position]).collect();
            match variant.constructor {
                Some(constructor) => Expr::construct(at, constructor, fields),
                None => Expr::tuple(at, fields),
            }
        };
        if !shape.is_sum() {
            return self.writer.step(Some(whole), value(&shape.variants[0]));
        }
        let (labels, join) = self.labels(shape);
        let arms = labels[1..]
            .iter()
            .zip(1..)
            .map(|(&to, tag)| SwitchArm::new(at, tag, Target::Local(to)));
        self.writer.end(Transfer::switch(at, parts[0], arms.collect(), Target::Local(labels[0])));
        for (label, variant) in labels.into_iter().zip(&shape.variants) {
            self.writer.open(label, Vec::new());
            let built = self.writer.bind(whole.ty, value(variant));
            self.writer.jump(join, vec![built]);
        }
        self.writer.open(join, vec![whole]);
    }
}
