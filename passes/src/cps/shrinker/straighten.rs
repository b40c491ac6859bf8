//! Goes round continuations that do nothing, and merges those that always follow one another.

use pipeline_framework::{Map, Name};
use pipeline_ir::cps::first_order::{Continuation, Function, Transfer, TransferKind};
use pipeline_ir::cps::{Atom, Flow, Target};

use crate::cps::choices::subject;
use crate::cps::support::retain_at;

/// Sends edges straight to where they end up, and drops the arms that no run takes. A call whose
/// result is only passed on thus becomes a tail call. The function must be sorted.
pub(super) fn bypass(function: &mut Function, flow: &Flow) -> bool {
    let shortcuts = shortcuts(function, flow);
    let is_unreachable = |it: &Continuation| {
        it.steps.is_empty() && matches!(*it.end.kind, TransferKind::Unreachable)
    };
    let unreachable: Vec<bool> = function.body.iter().map(is_unreachable).collect();
    let (any_shortcut, any_unreachable) =
        (shortcuts.iter().any(Option::is_some), unreachable.contains(&true));
    let is_taken =
        |target| !any_unreachable || flow.place(target).is_none_or(|it| !unreachable[it]);
    let shortcut = |target| shortcuts[flow.place(target)?];
    let mut changed = false;
    for Continuation { end, .. } in &mut function.body {
        let mut redirect = |target: &mut Target, forbidden: Option<Target>| {
            if let Some(new) = shortcut(*target).filter(|&new| Some(new) != forbidden) {
                (*target, changed) = (new, true);
            }
        };
        match &mut *end.kind {
            _ if !any_shortcut => {}
            TransferKind::Call { next, handler, .. } => {
                redirect(next, Some(Target::Raise));
                redirect(handler, Some(Target::Return));
            }
            _ => end.change_targets(|target| redirect(target, None)),
        }
        changed |= narrow_choice(end, is_taken);
    }
    changed
}

/// Where each continuation that only passes its parameters on passes them to.
fn shortcuts(function: &Function, flow: &Flow) -> Vec<Option<Target>> {
    let passes_on = |continuation: &Continuation| match &*continuation.end.kind {
        TransferKind::Jump { target, args } if continuation.steps.is_empty() => {
            let params = continuation.params.iter().map(|param| Atom::Var(param.name));
            params.eq(args.iter().copied()).then_some(*target)
        }
        _ => None,
    };
    let body = &function.body;
    // The parameters stay in scope further on, where they must not be used.
    let candidates = body.iter().filter(|it| passes_on(it).and_then(Target::local).is_some());
    let mut uses: Map<Name, usize> =
        candidates.flat_map(|it| &it.params).map(|param| (param.name, 0)).collect();
    if !uses.is_empty() {
        function.for_each_atom(|atom| {
            if let Some(count) = atom.var().and_then(|name| uses.get_mut(&name)) {
                *count += 1;
            }
        });
    }
    let mut shortcuts = vec![None; body.len()];
    for (place, continuation) in body.iter().enumerate().skip(1).rev() {
        if let Some(target) = passes_on(continuation)
            && continuation
                .params
                .iter()
                .all(|it| uses.get(&it.name).is_none_or(|&count| count == 1))
        {
            let last = flow.place(target).and_then(|next| shortcuts[next]).unwrap_or(target);
            shortcuts[place] = Some(last).filter(|&it| it != Target::Local(continuation.name));
        }
    }
    shortcuts
}

/// Drops the arms that are not taken, and makes a jump of a choice with one target left.
fn narrow_choice(end: &mut Transfer, is_taken: impl Fn(Target) -> bool) -> bool {
    if subject(end).is_none() {
        return false;
    }
    let (mut only, mut is_divided, mut has_untaken) = (None, false, false);
    end.for_each_target(|target| match is_taken(target) {
        true => is_divided |= *only.get_or_insert(target) != target,
        false => has_untaken = true,
    });
    match (&mut *end.kind, only) {
        (_, None) => *end = Transfer::unreachable(end.span),
        (_, Some(only)) if !is_divided => *end = Transfer::jump(end.span, only, Vec::new()),
        (TransferKind::Case { arms, default, .. }, _) if has_untaken => {
            arms.retain(|arm| is_taken(arm.target));
            *default = default.filter(|&target| is_taken(target));
        }
        _ => return false,
    }
    true
}

/// Appends each continuation without parameters to the one jump that leads to it, if that is all.
pub(super) fn merge(function: &mut Function, flow: &Flow) -> bool {
    let body = &mut function.body;
    let mut is_merged = vec![false; body.len()];
    for place in 0..body.len() {
        let mut last = place;
        while let TransferKind::Jump { args, .. } = &*body[place].end.kind
            && let &[next] = flow.successors(last)
            && !is_merged[place]
            && args.is_empty()
            && flow.arrivals(next) == 1
            && let Ok([this, following]) = body.get_disjoint_mut([place, next])
        {
            this.steps.append(&mut following.steps);
            std::mem::swap(&mut this.end, &mut following.end);
            (is_merged[next], last) = (true, next);
        }
    }
    retain_at(body, |place| !is_merged[place]);
    is_merged.contains(&true)
}
