//! Keeps the fields of a mutable record in variables, if the record never leaves its function.
//!
//! ```text
//! entry: let sum = Ref 0; jump loop []                entry: jump loop [0]
//! loop:  let s = get Ref 0 sum                        loop s:
//!        set Ref 0 sum (s + 1); jump loop []                  jump loop [s + 1]
//! ```
//!
//! Where paths meet with different values, the continuation gains a parameter. Those places are the
//! iterated dominance frontier of the assignments, as in building SSA form (Cytron et al., 1991).
//! `flatten` can then split what the fields held. Unused parameters are left for `shrink`.

use pipeline_framework::{Context, Map, Name, OrderedMap, Result, Rewrite};
use pipeline_ir::core::{Binder, Datatypes};
use pipeline_ir::cps::first_order::{
    Continuation, ExprKind, Function, Let, Program, Transfer, TransferKind,
};
use pipeline_ir::cps::{Atom, Flow, Target, is_empty_type};
use pipeline_ir::flow::{ControlFlow, Dominators, Visit};

use super::support::atoms;

pub(super) struct PromoteRecords;

impl Rewrite for PromoteRecords {
    type Language = Program;
    const NAME: &'static str = "promote-records";
    const SUMMARY: &'static str = "Makes variables of local references and mutable records";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let datatypes = Datatypes::new(&program.datatypes);
        let mut changed = false;
        for function in &mut program.functions {
            let records = local_records(&datatypes, function);
            if !records.is_empty() {
                promote(cx, &datatypes, function, &records);
                changed = true;
            }
        }
        Ok(changed)
    }
}

/// A field of a local record.
type Cell = (Name, usize);

/// The constructor of each local record, and the continuation that builds it.
type Records = OrderedMap<Name, (Name, usize)>;

/// The mutable records that `function` builds, and uses only to read and assign their fields.
fn local_records(datatypes: &Datatypes, function: &Function) -> Records {
    let mut records = Records::default();
    for (place, continuation) in function.body.iter().enumerate() {
        for step in &continuation.steps {
            if let (Some(binder), ExprKind::Construct { constructor, .. }) =
                (step.binder, &*step.value.kind)
                && let Some(variant) = datatypes.constructor(*constructor)
                && variant.fields.iter().any(|field| field.mutable)
                && !variant.fields.iter().any(|field| is_empty_type(field.ty))
            {
                records.insert(binder.name, (*constructor, place));
            }
        }
    }
    if records.is_empty() {
        return records;
    }
    let mut escaping = Vec::new();
    for continuation in &function.body {
        for step in &continuation.steps {
            let is_own = |constructor, record: Atom| {
                record.var().and_then(|it| records.get(&it)).is_some_and(|it| it.0 == constructor)
            };
            match *step.value.kind {
                ExprKind::Get { constructor, record, .. } if is_own(constructor, record) => {}
                ExprKind::Set { constructor, record, value, .. } if is_own(constructor, record) => {
                    escaping.extend(value.var());
                }
                _ => step.value.for_each_atom(|atom| escaping.extend(atom.var())),
            }
        }
        continuation.end.for_each_atom(|atom| escaping.extend(atom.var()));
    }
    escaping.iter().for_each(|name| _ = records.swap_remove(name));
    records
}

fn promote(cx: &Context, datatypes: &Datatypes, function: &mut Function, records: &Records) {
    let flow = function.flow();
    let control = ControlFlow::new(&flow);
    let dominators = Dominators::new(&control);
    let mut promoter = Promoter {
        cx,
        records,
        joins: vec![Vec::new(); function.body.len()],
        params: function.body.iter().map(|continuation| continuation.params.clone()).collect(),
        values: Map::default(),
        undo: Vec::new(),
        bridges: Vec::new(),
    };
    let frontiers = dominators.frontiers(&control);
    for (cell @ (record, index), mut pending) in assignments(function, records) {
        let (constructor, home) = records[&record];
        let Some(variant) = datatypes.constructor(constructor) else { continue };
        while let Some(place) = pending.pop() {
            for &join in &frontiers[place] {
                let is_in_scope = join != home && dominators.dominates(home, join);
                if is_in_scope && promoter.joins[join].last().is_none_or(|last| last.0 != cell) {
                    let param = Binder::new(cx.fresh(record), variant.fields[index].ty);
                    promoter.joins[join].push((cell, param));
                    pending.push(join);
                }
            }
        }
    }
    let mut marks = Vec::new();
    for &visit in dominators.walk() {
        match visit {
            Visit::Enter(place) => {
                marks.push(promoter.undo.len());
                promoter.continuation(&flow, place, &mut function.body[place]);
            }
            Visit::Leave(_) => {
                let undone = promoter.undo.drain(marks.pop().unwrap_or(0)..);
                promoter.values.extend(undone.rev());
            }
        }
    }
    function.body.append(&mut promoter.bridges);
}

/// The continuations that assign each cell.
fn assignments(function: &Function, records: &Records) -> OrderedMap<Cell, Vec<usize>> {
    let mut places: OrderedMap<Cell, Vec<usize>> = OrderedMap::default();
    for (place, continuation) in function.body.iter().enumerate() {
        for step in &continuation.steps {
            if let ExprKind::Set { index, record: Atom::Var(record), .. } = *step.value.kind
                && records.contains_key(&record)
            {
                places.entry((record, index)).or_default().push(place);
            }
        }
    }
    places
}

struct Promoter<'a> {
    cx: &'a Context,
    records: &'a Records,
    /// The parameters that each continuation gains.
    joins: Vec<Vec<(Cell, Binder)>>,
    /// Those that it had.
    params: Vec<Vec<Binder>>,
    values: Map<Cell, Atom>,
    /// The values that the continuations on the way here have replaced.
    undo: Vec<(Cell, Atom)>,
    bridges: Vec<Continuation>,
}

impl Promoter<'_> {
    fn assign(&mut self, cell: Cell, value: Atom) {
        self.undo.extend(self.values.insert(cell, value).map(|old| (cell, old)));
    }

    fn continuation(&mut self, flow: &Flow, place: usize, continuation: &mut Continuation) {
        for (cell, param) in self.joins[place].clone() {
            continuation.params.push(param);
            self.assign(cell, Atom::Var(param.name));
        }
        continuation.steps.retain_mut(|step| self.step(step));
        let at = continuation.end.span;
        if let TransferKind::Jump { target, args } = &mut *continuation.end.kind {
            return args.extend(flow.place(*target).into_iter().flat_map(|join| self.passed(join)));
        }
        // Only a jump can pass more values, so any other edge goes by way of one.
        continuation.end.change_targets(|target| {
            if let Some(join) = flow.place(*target).filter(|&join| !self.joins[join].is_empty()) {
                let renamed = |param: &Binder| Binder::new(self.cx.fresh(param.name), param.ty);
                let params: Vec<Binder> = self.params[join].iter().map(renamed).collect();
                let args = atoms(&params).into_iter().chain(self.passed(join)).collect();
                let (name, jump) = (self.cx.fresh("bridge"), Transfer::jump(at, *target, args));
                self.bridges.push(Continuation::new(at, name, params, Vec::new(), jump));
                *target = Target::Local(name);
            }
        });
    }

    fn passed(&self, join: usize) -> impl Iterator<Item = Atom> {
        self.joins[join].iter().map(|(cell, _)| self.values[cell])
    }

    /// Says whether to keep `step`.
    fn step(&mut self, step: &mut Let) -> bool {
        let local = |atom: Atom| atom.var().filter(|name| self.records.contains_key(name));
        let value = match *step.value.kind {
            ExprKind::Construct { ref args, .. }
                if let Some(record) = step.binder.and_then(|it| local(Atom::Var(it.name))) =>
            {
                args.iter().zip(0..).for_each(|(&arg, index)| self.assign((record, index), arg));
                return false;
            }
            ExprKind::Get { index, record, .. } if let Some(record) = local(record) => {
                self.values[&(record, index)]
            }
            ExprKind::Set { index, record, value, .. } if let Some(record) = local(record) => {
                self.assign((record, index), value);
                Atom::Unit
            }
            _ => return true,
        };
        *step.value.kind = ExprKind::Copy { value };
        step.binder.is_some()
    }
}
