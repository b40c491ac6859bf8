//! Finds the parameters, results, fields and globals that only ever hold one constant.
//!
//! ```text
//! set-global size 100; call f [3]          call f [3]
//! f x: let n = global size; ... x ... n    f x: ... 3 ... 100
//! ```
//!
//! A static is a constant too, so a function that is always given the same closure comes to call it
//! directly. The [slots](super::slots) themselves are left for `drop-dead-slots`.

use pipeline_framework::{Context, Map, Name, Result, Rewrite};
use pipeline_ir::cps::Atom;
use pipeline_ir::cps::first_order::{ExprKind, Program};
use pipeline_ir::flow::Lists;

use super::slots::{EXCEPTION, Event, Slot, Slots};

pub(super) struct ConstantSlots;

impl Rewrite for ConstantSlots {
    type Language = Program;
    const NAME: &'static str = "constant-slots";
    const SUMMARY: &'static str = "Propagates constant arguments, results, fields and globals";

    fn run(&self, _: &Context, program: &mut Program) -> Result<bool> {
        let constants = constant_variables(program);
        let mut changed = false;
        program.change_atoms(|atom| {
            if let Some(&constant) = atom.var().and_then(|name| constants.get(&name)) {
                (*atom, changed) = (constant, true);
            }
        });
        Ok(changed)
    }
}

/// What a slot can hold.
#[derive(Clone, Copy, PartialEq)]
enum Contents {
    /// Placeholders at most, which may as well be anything.
    Nothing,
    Only(Atom),
    Anything,
}

impl Contents {
    /// Makes room for `other`, and says whether that was needed.
    fn admit(&mut self, other: Contents) -> bool {
        let joined = match (*self, other) {
            (Contents::Nothing, any) | (any, Contents::Nothing) => any,
            (this, _) if this == other => this,
            _ => Contents::Anything,
        };
        std::mem::replace(self, joined) != joined
    }
}

fn constant_variables(program: &Program) -> Map<Name, Atom> {
    let slots = Slots::new(program);
    let (mut sends, mut sources) = (Vec::new(), Map::<Name, Slot>::default());
    slots.walk(program, &mut |event| match event {
        Event::Send(atom, slot) => sends.push((atom, slot)),
        Event::Receive(slot, binder) => _ = sources.insert(binder.name, slot),
        _ => {}
    });
    let statics = program.statics.iter().map(|it| match *it.value.kind {
        ExprKind::Undefined { .. } => (it.binder.name, Contents::Nothing),
        _ => (it.binder.name, Contents::Only(Atom::Var(it.binder.name))),
    });
    let statics: Map<Name, Contents> = statics.collect();

    let (mut contents, mut edges) = (vec![Contents::Nothing; slots.count()], Vec::new());
    contents[EXCEPTION] = Contents::Anything;
    for (atom, slot) in sends {
        match atom {
            Atom::Var(name) if let Some(&source) = sources.get(&name) => edges.push((source, slot)),
            Atom::Var(name) => {
                contents[slot].admit(statics.get(&name).copied().unwrap_or(Contents::Anything));
            }
            _ => _ = contents[slot].admit(Contents::Only(atom)),
        }
    }
    let edges = Lists::new(slots.count(), &edges);
    let mut pending: Vec<Slot> = (0..slots.count()).collect();
    while let Some(source) = pending.pop() {
        let sent = contents[source];
        pending.extend(edges[source].iter().filter(|&&slot| contents[slot].admit(sent)));
    }
    let constant = |(name, slot): (Name, Slot)| match contents[slot] {
        Contents::Only(atom) => Some((name, atom)),
        _ => None,
    };
    sources.into_iter().filter_map(constant).collect()
}
