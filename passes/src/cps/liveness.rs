//! Which variables each continuation needs.

use pipeline_framework::{Name, OrderedMap};
use pipeline_ir::core::Binder;
use pipeline_ir::cps::first_order::Function;
use pipeline_ir::cps::{Atom, Flow};

/// The function's variables that are live as each continuation starts, besides its own parameters.
pub(super) fn live_on_entry(function: &Function, flow: &Flow) -> Vec<Vec<Binder>> {
    // Each variable, with the continuation that binds it and those that use it.
    let mut variables: OrderedMap<Name, (Binder, usize, Vec<usize>)> =
        function.params.iter().map(|&param| (param.name, (param, 0, Vec::new()))).collect();
    for (place, continuation) in function.body.iter().enumerate() {
        continuation.for_each_binder(|it| _ = variables.insert(it.name, (it, place, Vec::new())));
    }
    for (place, continuation) in function.body.iter().enumerate() {
        continuation.for_each_atom(|atom| {
            if let Atom::Var(name) = atom {
                variables.entry(name).and_modify(|(.., users)| users.push(place));
            }
        });
    }
    let mut live = vec![Vec::new(); function.body.len()];
    for (variable, home, mut pending) in variables.into_values() {
        while let Some(place) = pending.pop() {
            if place != home && live[place].last() != Some(&variable) {
                live[place].push(variable);
                pending.extend(flow.predecessors(place));
            }
        }
    }
    live
}
