//! Putting one function's body into another.

use pipeline_framework::{Context, Map, Name};
use pipeline_ir::cps::first_order::{Continuation, Function, Transfer, TransferKind};
use pipeline_ir::cps::{Atom, Target};

use super::support::atoms;

/// A copy of `function` that binds new names, but keeps its own.
pub(super) fn copy(cx: &Context, function: &Function) -> Function {
    let mut copy = function.clone();
    let mut variables: Map<Name, Name> = Map::default();
    copy.change_binders(|binder| {
        let new = cx.fresh(binder.name);
        variables.insert(std::mem::replace(&mut binder.name, new), new);
    });
    copy.change_atoms(|atom| {
        if let Some(&new) = atom.var().and_then(|name| variables.get(&name)) {
            *atom = Atom::Var(new);
        }
    });
    let rename = |it: &mut Continuation| {
        let new = cx.fresh(it.name);
        (Target::Local(std::mem::replace(&mut it.name, new)), Target::Local(new))
    };
    let labels: Map<Target, Target> = copy.body.iter_mut().map(rename).collect();
    copy.change_targets(|target| *target = labels.get(target).copied().unwrap_or(*target));
    copy
}

/// The body of `function` as continuations for a caller, with `next` and `handler` in place of
/// `return` and `raise`. The first takes the function's parameters.
pub(super) fn absorb(mut function: Function, next: Target, handler: Target) -> Vec<Continuation> {
    function.change_targets(|target| match target {
        Target::Return => *target = next,
        Target::Raise => *target = handler,
        Target::Local(_) => {}
    });
    function.body[0].params = function.params;
    function.body
}

/// Replaces the call that ends the continuation at `place` by a copy of `callee`.
pub(super) fn inline(cx: &Context, body: &mut Vec<Continuation>, place: usize, callee: &Function) {
    if let TransferKind::Call { next, handler, .. } = *body[place].end.kind {
        let copy = absorb(copy(cx, callee), next, handler);
        call_to_jump(&mut body[place].end, copy[0].name);
        body.extend(copy);
    }
}

/// Makes a call pass its arguments to the continuation `entry` instead.
pub(super) fn call_to_jump(call: &mut Transfer, entry: Name) {
    if let TransferKind::Call { args, .. } = &mut *call.kind {
        *call.kind =
            TransferKind::Jump { target: Target::Local(entry), args: std::mem::take(args) };
    }
}

/// Makes the first continuation of `function` one that can be jumped to with new values for the
/// parameters, and gives its name. The new first continuation jumps there.
pub(super) fn open_loop(cx: &Context, function: &mut Function) -> Name {
    let (at, header) = (function.span, cx.fresh(function.name));
    let entry = std::mem::replace(&mut function.body[0].name, header);
    function.body[0].params = function.params.clone();
    function.params.iter_mut().for_each(|param| param.name = cx.fresh(param.name));
    let start = Transfer::jump(at, Target::Local(header), atoms(&function.params));
    function.body.insert(0, Continuation::new(at, entry, Vec::new(), Vec::new(), start));
    header
}
