//! The places that values pass through on their way from one variable to another.
//!
//! A *slot* is a parameter, a result, a field of a constructor, or a global. Atoms are *sent* to it,
//! and variables *receive* from it. A call ties its callee's results to the parameters of the
//! continuation that it returns to, and a tail call to its caller's results: those are one slot. So
//! a pass can drop or split any slot by itself, and the program still fits together.

use std::ops::Range;

use petgraph::unionfind::UnionFind;
use pipeline_framework::{Map, Name};
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::cps::first_order::{Expr, ExprKind, Function, Program, Transfer, TransferKind};
use pipeline_ir::cps::{Atom, Target, never_returns};

use super::calls::sites;

/// The number of a slot.
pub(super) type Slot = usize;

/// The slot of every raise and handler. It must stay as it is, as the runtime sends to it too.
pub(super) const EXCEPTION: Slot = 0;

/// Slots that are numbered in a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Row {
    Exception,
    Results(Name),
    Params(Name),
    Continuation(Name),
    Fields(Name),
    Global(Name),
}

impl Row {
    /// What `target` takes, within `function`.
    pub(super) fn of(target: Target, function: Name) -> Row {
        match target {
            Target::Return => Row::Results(function),
            Target::Raise => Row::Exception,
            Target::Local(name) => Row::Continuation(name),
        }
    }
}

/// Something that a program does. A step's sends come before it, and what it receives after.
#[derive(Clone, Copy)]
pub(super) enum Event<'a> {
    Send(Atom, Slot),
    Receive(Slot, Binder),
    Step(Option<Binder>, &'a Expr),
    /// An `if`, a `case` or a `switch`.
    Choice(&'a Transfer),
}

pub(super) struct Slots {
    firsts: Map<Row, Slot>,
    /// The type of each slot.
    pub(super) types: Vec<Type>,
    /// Each run of slots, under the first of its rows in the order that [`Row`] lists their kinds.
    pub(super) rows: Vec<(Row, Range<Slot>)>,
    /// The fields and globals are the slots from this one on.
    pub(super) first_in_memory: Slot,
}

impl Slots {
    pub(super) fn new(program: &Program) -> Slots {
        let mut rows = Rows::default();
        rows.add(Row::Exception, [Type::exception()].into_iter());
        for function in &program.functions {
            rows.add(Row::Results(function.name), function.results.iter().copied());
        }
        for function in &program.functions {
            rows.add(Row::Params(function.name), function.params.iter().map(|param| param.ty));
            for it in &function.body {
                rows.add(Row::Continuation(it.name), it.params.iter().map(|param| param.ty));
            }
        }
        for it in program.datatypes.iter().flat_map(|datatype| &datatype.constructors) {
            rows.add(Row::Fields(it.name), it.fields.iter().map(|field| field.ty));
        }
        for global in &program.globals {
            rows.add(Row::Global(global.name), [global.ty].into_iter());
        }
        let classes = rows.tie(&program.functions);

        let mut slots =
            Slots { firsts: rows.numbers, types: Vec::new(), rows: Vec::new(), first_in_memory: 0 };
        let mut firsts = vec![None; rows.list.len()];
        for (number, (row, types)) in rows.list.into_iter().enumerate() {
            firsts[classes[number]].get_or_insert_with(|| {
                let first = slots.types.len();
                slots.types.extend(&rows.types[types]);
                slots.rows.push((row, first..slots.types.len()));
                if !matches!(row, Row::Fields(_) | Row::Global(_)) {
                    slots.first_in_memory = slots.types.len();
                }
                first
            });
        }
        slots.firsts.values_mut().for_each(|it| *it = firsts[classes[*it]].unwrap_or(EXCEPTION));
        slots
    }

    pub(super) fn count(&self) -> usize {
        self.types.len()
    }

    /// The first slot of a row. For an empty row the answer means nothing.
    pub(super) fn first(&self, row: Row) -> Slot {
        self.firsts.get(&row).copied().unwrap_or(EXCEPTION)
    }

    /// The slot that a step reads or assigns.
    pub(super) fn accessed_by(&self, expr: &Expr) -> Option<Slot> {
        match *expr.kind {
            ExprKind::Get { constructor, index, .. } | ExprKind::Set { constructor, index, .. } => {
                Some(self.first(Row::Fields(constructor)) + index)
            }
            ExprKind::Global { name } | ExprKind::SetGlobal { name, .. } => {
                Some(self.first(Row::Global(name)))
            }
            _ => None,
        }
    }

    /// Shows all that the program does, the statics first and each function in its own order.
    pub(super) fn walk<'a>(&self, program: &'a Program, visit: &mut impl FnMut(Event<'a>)) {
        program.statics.iter().for_each(|it| self.step(Some(it.binder), &it.value, visit));
        for function in &program.functions {
            self.receive(Row::Params(function.name), &function.params, visit);
            for continuation in &function.body {
                self.receive(Row::Continuation(continuation.name), &continuation.params, visit);
                continuation.steps.iter().for_each(|it| self.step(it.binder, &it.value, visit));
                match &*continuation.end.kind {
                    TransferKind::Jump { target, args } => {
                        self.send(args, Row::of(*target, function.name), visit);
                    }
                    TransferKind::Call { callee, args, .. } => {
                        self.send(args, Row::Params(*callee), visit);
                    }
                    TransferKind::Unreachable => {}
                    _ => visit(Event::Choice(&continuation.end)),
                }
            }
        }
    }

    fn step<'a>(&self, binder: Option<Binder>, expr: &'a Expr, visit: &mut impl FnMut(Event<'a>)) {
        let slot = self.accessed_by(expr);
        match (&*expr.kind, slot) {
            (ExprKind::Construct { constructor, args }, _) => {
                self.send(args, Row::Fields(*constructor), visit);
            }
            (ExprKind::Set { value, .. } | ExprKind::SetGlobal { value, .. }, Some(slot)) => {
                visit(Event::Send(*value, slot));
            }
            _ => {}
        }
        visit(Event::Step(binder, expr));
        if let (ExprKind::Get { .. } | ExprKind::Global { .. }, Some(slot), Some(binder)) =
            (&*expr.kind, slot, binder)
        {
            visit(Event::Receive(slot, binder));
        }
    }

    fn send<'a>(&self, atoms: &[Atom], row: Row, visit: &mut impl FnMut(Event<'a>)) {
        if !atoms.is_empty() {
            atoms
                .iter()
                .zip(self.first(row)..)
                .for_each(|(&it, slot)| visit(Event::Send(it, slot)));
        }
    }

    fn receive<'a>(&self, row: Row, params: &[Binder], visit: &mut impl FnMut(Event<'a>)) {
        if !params.is_empty() {
            let slots = self.first(row)..;
            slots.zip(params).for_each(|(slot, &param)| visit(Event::Receive(slot, param)));
        }
    }
}

/// The rows that are not empty, before any are tied.
#[derive(Default)]
struct Rows {
    numbers: Map<Row, usize>,
    list: Vec<(Row, Range<usize>)>,
    types: Vec<Type>,
}

impl Rows {
    fn add(&mut self, row: Row, types: impl Iterator<Item = Type>) {
        let first = self.types.len();
        self.types.extend(types);
        if self.types.len() > first {
            self.numbers.insert(row, self.list.len());
            self.list.push((row, first..self.types.len()));
        }
    }

    /// A number for each row, the same for those that calls tie together.
    fn tie(&self, functions: &[Function]) -> Vec<usize> {
        let mut classes = UnionFind::new(self.list.len());
        for function in functions {
            for site in sites(function) {
                let outcomes =
                    [(Row::Results(site.callee), site.next), (Row::Exception, site.handler)];
                for (row, target) in outcomes {
                    if let Some(&sent) = self.numbers.get(&row)
                        && !never_returns(&self.types[self.list[sent].1.clone()])
                    {
                        classes.union(sent, self.numbers[&Row::of(target, function.name)]);
                    }
                }
            }
        }
        classes.into_labeling()
    }
}
