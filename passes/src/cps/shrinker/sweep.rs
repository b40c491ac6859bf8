//! Drops the steps and parameters that nothing needs, even if they feed one another round a loop.

use pipeline_framework::{Name, Set};
use pipeline_ir::cps::first_order::{Continuation, Function, Let, TransferKind};
use pipeline_ir::cps::{Atom, Flow, Target};

use crate::cps::support::{is_pure, retain_at};

/// A backward pass settles one more level of loops. Past this many, every parameter is kept.
const PASSES: usize = 8;

/// The function must be sorted. Says whether anything was dropped.
pub(super) fn sweep(function: &mut Function, flow: &Flow) -> bool {
    let mut needed = Set::with_capacity_and_hasher(function.size(), Default::default());
    let body = &mut function.body;
    for continuation in body.iter() {
        if let TransferKind::Call { next, handler, .. } = *continuation.end.kind {
            let places = [next, handler].into_iter().filter_map(|target| flow.place(target));
            needed.extend(places.flat_map(|place| &body[place].params).map(|param| param.name));
        }
    }
    if !(0..PASSES).any(|_| mark(body, flow, &mut needed)) {
        needed.extend(body.iter().flat_map(|it| &it.params).map(|param| param.name));
        mark(body, flow, &mut needed);
    }

    let mut changed = false;
    for place in 0..body.len() {
        let count = body[place].steps.len() + body[place].params.len();
        body[place].steps.retain(|step| is_needed(step, &needed));
        if body[place].params.iter().any(|param| !needed.contains(&param.name)) {
            let kept: Vec<_> =
                body[place].params.iter().map(|it| needed.contains(&it.name)).collect();
            retain_at(&mut body[place].params, |index| kept[index]);
            for &from in flow.predecessors(place) {
                if let TransferKind::Jump { args, .. } = &mut *body[from].end.kind {
                    retain_at(args, |index| kept[index]);
                }
            }
        }
        changed |= body[place].steps.len() + body[place].params.len() < count;
    }
    changed
}

fn is_needed(step: &Let, needed: &Set<Name>) -> bool {
    !is_pure(&step.value) || step.binder.is_some_and(|binder| needed.contains(&binder.name))
}

/// Adds to `needed` from the last continuation to the first, and says whether that was all.
fn mark(body: &[Continuation], flow: &Flow, needed: &mut Set<Name>) -> bool {
    let mut waiting: Vec<(Name, Name)> = Vec::new();
    for (place, Continuation { steps, end, .. }) in body.iter().enumerate().rev() {
        if let TransferKind::Jump { target: Target::Local(_), args } = &*end.kind {
            let target = flow.successors(place)[0];
            for (param, arg) in body[target].params.iter().zip(args) {
                match *arg {
                    Atom::Var(arg) if needed.contains(&param.name) => _ = needed.insert(arg),
                    Atom::Var(arg) if target <= place => waiting.push((param.name, arg)),
                    _ => {}
                }
            }
        } else {
            end.for_each_atom(|atom| needed.extend(atom.var()));
        }
        for step in steps.iter().rev() {
            if is_needed(step, needed) {
                step.value.for_each_atom(|atom| needed.extend(atom.var()));
            }
        }
    }
    waiting.iter().all(|(param, _)| !needed.contains(param))
}
