//! Sends a jump straight to the arm that its own arguments would choose.
//!
//! ```text
//! left: jump k [Some 1]                     left: jump some' [Some 1]
//! k o:  case o of None -> .. | Some -> some
//! some: .. o ..                             some: jump some' [o]
//!                                           some' o': .. o' ..
//! ```
//!
//! This is case of known constructor across a join, where `shrink` knows nothing. Each arm gets its
//! own copy of the join's parameters, so a join is left alone if they are used after the arms meet
//! again. So is the head of a loop.

use pipeline_framework::{Context, Map, Name, Result, Rewrite};
use pipeline_ir::core::Binder;
use pipeline_ir::cps::first_order::{
    Continuation, Expr, ExprKind, Function, Program, Transfer, TransferKind,
};
use pipeline_ir::cps::{Atom, Flow, Target};
use pipeline_ir::flow::{Dominators, Visit};

use super::choices::{Known, chosen, subject};
use super::support::atoms;

pub(super) struct ThreadCases;

impl Rewrite for ThreadCases {
    type Language = Program;
    const NAME: &'static str = "thread-cases";
    const SUMMARY: &'static str = "Sends a jump straight to the arm that its arguments choose";

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let statics = program.statics.iter().map(|it| (Some(it.binder), &it.value));
        let statics: Map<Name, Name> = statics.filter_map(constructor).collect();
        let mut changed = false;
        for function in &mut program.functions {
            if function.body.iter().any(|continuation| tested_param(continuation).is_some()) {
                changed |= thread(cx, &statics, function);
            }
        }
        Ok(changed)
    }
}

/// The variable that a step binds, and its constructor.
fn constructor((binder, value): (Option<Binder>, &Expr)) -> Option<(Name, Name)> {
    match *value.kind {
        ExprKind::Construct { constructor, .. } => Some((binder?.name, constructor)),
        _ => None,
    }
}

/// The position of the parameter that `join` chooses by, if it does nothing else.
fn tested_param(join: &Continuation) -> Option<usize> {
    let subject = subject(&join.end).filter(|_| join.steps.is_empty())?;
    join.params.iter().position(|param| Atom::Var(param.name) == subject)
}

/// The jumps to a join whose arm is known: where each is, and that arm.
type Shortcuts = Vec<(usize, Target)>;

fn thread(cx: &Context, statics: &Map<Name, Name>, function: &mut Function) -> bool {
    let flow = function.sorted_flow();
    let mut joins = shortcuts(statics, function, &flow);
    if joins.iter().all(Vec::is_empty) {
        return false;
    }
    let (body, dominators) = (&mut function.body, flow.dominators());
    forget_entangled(body, &flow, &dominators, &mut joins);
    let copies = copy_params(cx, body, &flow, &dominators, &joins);
    let entries: Map<usize, Name> =
        copies.iter().map(|it| (it.0, cx.fresh(body[it.0].name))).collect();
    for &(from, arm) in joins.iter().flatten() {
        if let TransferKind::Jump { target, args } = &mut *body[from].end.kind {
            match flow.place(arm).and_then(|arm| entries.get(&arm)) {
                Some(&entry) => *target = Target::Local(entry),
                None => (*target, *args) = (arm, Vec::new()),
            }
        }
    }
    for (arm, params) in copies {
        let (at, args) = (body[arm].span, atoms(&body[flow.predecessors(arm)[0]].params));
        let name = std::mem::replace(&mut body[arm].name, entries[&arm]);
        body[arm].params = params;
        let enter = Transfer::jump(at, Target::Local(entries[&arm]), args);
        body.push(Continuation::new(at, name, Vec::new(), Vec::new(), enter));
    }
    function.sort();
    joins.iter().any(|shortcuts| !shortcuts.is_empty())
}

fn shortcuts(statics: &Map<Name, Name>, function: &Function, flow: &Flow) -> Vec<Shortcuts> {
    let built: Map<Name, Name> =
        function.steps().filter_map(|step| constructor((step.binder, &step.value))).collect();
    let known = |atom: Atom| match atom.var() {
        Some(name) => built.get(&name).or(statics.get(&name)).map(|&it| Known::BuiltBy(it)),
        None => Some(Known::Equals(atom)),
    };
    let of_join = |(place, join): (usize, &Continuation)| {
        let senders = flow.predecessors(place);
        let position = tested_param(join).filter(|_| senders.iter().all(|&from| from < place));
        let shortcut = |&from: &usize| match &*function.body[from].end.kind {
            TransferKind::Jump { args, .. } => {
                Some((from, chosen(&join.end, known(args[position?])?)?))
            }
            _ => None,
        };
        senders.iter().filter_map(shortcut).collect()
    };
    function.body.iter().enumerate().map(of_join).collect()
}

/// The join that `place` is an arm of, if nothing else leads to it and that join has shortcuts.
fn join_of(place: usize, flow: &Flow, joins: &[Shortcuts]) -> Option<usize> {
    match *flow.predecessors(place) {
        [join] if !joins[join].is_empty() => Some(join),
        _ => None,
    }
}

/// Drops the shortcuts of each join whose parameters are used outside it and its own arms.
fn forget_entangled(
    body: &[Continuation],
    flow: &Flow,
    dominators: &Dominators<usize>,
    joins: &mut [Shortcuts],
) {
    let threaded = (0..body.len()).filter(|&place| !joins[place].is_empty());
    let owners: Map<Name, usize> =
        threaded.flat_map(|join| body[join].params.iter().map(move |it| (it.name, join))).collect();
    let mut is_in_arm = vec![false; body.len()];
    for &visit in dominators.walk() {
        let (Visit::Enter(place) | Visit::Leave(place)) = visit;
        let is_entering = matches!(visit, Visit::Enter(_));
        if let Some(join) = join_of(place, flow, joins) {
            is_in_arm[join] = is_entering;
        }
        if is_entering {
            body[place].for_each_atom(|atom| match atom.var().and_then(|name| owners.get(&name)) {
                Some(&join) if join != place && !is_in_arm[join] => joins[join].clear(),
                _ => {}
            });
        }
    }
}

/// Makes each arm use new names for its join's parameters, and gives their binders.
fn copy_params(
    cx: &Context,
    body: &mut [Continuation],
    flow: &Flow,
    dominators: &Dominators<usize>,
    joins: &[Shortcuts],
) -> Vec<(usize, Vec<Binder>)> {
    let (mut copies, mut renamed) = (Vec::new(), Map::<Name, Name>::default());
    for &visit in dominators.walk() {
        let Visit::Enter(place) = visit else { continue };
        if let Some(join) = join_of(place, flow, joins) {
            let copy = |param: &Binder| {
                renamed.insert(param.name, cx.fresh(param.name));
                Binder::new(renamed[&param.name], param.ty)
            };
            copies.push((place, body[join].params.iter().map(copy).collect()));
        }
        body[place].change_atoms(|atom| {
            if let Some(&new) = atom.var().and_then(|name| renamed.get(&name)) {
                *atom = Atom::Var(new);
            }
        });
    }
    copies
}
