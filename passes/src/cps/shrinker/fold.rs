//! Passes known values to their uses, and makes the choices that they decide.
//!
//! One walk down the dominator tree meets a continuation after every edge that leads forwards to
//! it. So when a choice is made, a join that is left with one way in gives up its values at once.

use pipeline_framework::{Map, Name};
use pipeline_ir::core::{Constant, Prim};
use pipeline_ir::cps::first_order::{
    Continuation, Expr, ExprKind, Function, Let, Transfer, TransferKind,
};
use pipeline_ir::cps::{Atom, Flow, Target};
use pipeline_ir::flow::Visit;
use smallvec::SmallVec;

use super::Shrinker;
use crate::cps::choices::{Known, chosen, for_each_arm, subject};

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) changed: bool,
    pub(super) changed_edges: bool,
}

/// The function must be sorted.
pub(super) fn fold(shrinker: &Shrinker<'_>, function: &mut Function, flow: &Flow) -> Outcome {
    let mut folder = Folder {
        shrinker,
        flow,
        aliases: Map::default(),
        definitions: Map::default(),
        tested: Map::default(),
        arrivals: vec![Arrivals::default(); function.body.len()],
        outcome: Outcome::default(),
    };
    if function.body.len() == 1 {
        folder.continuation(&mut function.body, 0);
        return folder.outcome;
    }
    folder.alias_fixed_params(&function.body);
    for &visit in flow.dominators().walk() {
        match visit {
            Visit::Enter(place) => folder.continuation(&mut function.body, place),
            Visit::Leave(place) => {
                if let Some((subject, _)) = folder.arrivals[place].fact {
                    folder.tested.remove(&subject);
                }
            }
        }
    }
    folder.outcome
}

/// The edges to a continuation that the walk has met.
#[derive(Clone, Default)]
struct Arrivals {
    met: usize,
    /// How many of them a run can still take.
    live: usize,
    /// The atom that they all pass for each parameter, if they agree.
    args: SmallVec<[Option<Atom>; 2]>,
    /// What taking the edge shows, if there is just one.
    fact: Option<(Name, Known)>,
}

struct Folder<'a> {
    shrinker: &'a Shrinker<'a>,
    flow: &'a Flow,
    aliases: Map<Name, Atom>,
    /// The continuation and step that bind each variable worth knowing about.
    definitions: Map<Name, (usize, usize)>,
    /// What the choices on the way here have shown.
    tested: Map<Name, Known>,
    arrivals: Vec<Arrivals>,
    outcome: Outcome,
}

/// Control.
impl Folder<'_> {
    /// Finds the parameters that loops pass back unchanged, inner loops first.
    fn alias_fixed_params(&mut self, body: &[Continuation]) {
        for (place, Continuation { params, .. }) in body.iter().enumerate().rev() {
            let senders = self.flow.predecessors(place);
            if senders.iter().all(|&from| from < place) {
                continue;
            }
            for (index, param) in params.iter().enumerate() {
                let sent = senders.iter().map(|&from| match &*body[from].end.kind {
                    TransferKind::Jump { args, .. } => Some(self.resolve(args[index])),
                    _ => None,
                });
                let mut others = sent.filter(|&atom| atom != Some(Atom::Var(param.name)));
                if let Some(Some(first)) = others.next()
                    && others.all(|atom| atom == Some(first))
                {
                    self.aliases.insert(param.name, first);
                }
            }
        }
    }

    fn continuation(&mut self, body: &mut [Continuation], place: usize) {
        let arrivals = &mut self.arrivals[place];
        let is_complete = place > 0 && arrivals.met == self.flow.arrivals(place);
        let fact = arrivals.fact.take().filter(|_| is_complete && arrivals.live == 1);
        if let Some((subject, fact)) = fact.filter(|it| !self.tested.contains_key(&it.0)) {
            self.tested.insert(subject, fact);
            arrivals.fact = Some((subject, fact));
        }
        let is_dead = is_complete && arrivals.live == 0;
        if is_complete {
            let params = body[place].params.iter().zip(&arrivals.args);
            self.aliases.extend(params.filter_map(|(param, &arg)| Some((param.name, arg?))));
        }
        for &next in self.flow.successors(place) {
            self.arrivals[next].met += 1;
        }
        if is_dead {
            return;
        }
        (0..body[place].steps.len()).for_each(|index| self.step(body, place, index));
        body[place].end.change_atoms(|atom| self.substitute(atom));
        if let Some(end) = self.decide(body, &body[place].end) {
            body[place].end = end;
            self.outcome = Outcome { changed: true, changed_edges: true };
        }
        self.leave(&body[place].end);
    }

    /// A simpler transfer that does the same, if there is one.
    fn decide(&self, body: &[Continuation], end: &Transfer) -> Option<Transfer> {
        let subject = subject(end)?;
        if let TransferKind::If { then, otherwise, .. } = *end.kind
            && let Some(ExprKind::Prim { op: Prim::Not, args }) = self.value(body, subject)
        {
            let swapped = Transfer::if_(end.span, args[0], otherwise, then);
            return self.decide(body, &swapped).or(Some(swapped));
        }
        Some(match chosen(end, self.known(body, subject)?) {
            Some(target) => Transfer::jump(end.span, target, Vec::new()),
            None => Transfer::unreachable(end.span),
        })
    }

    fn leave(&mut self, end: &Transfer) {
        match (&*end.kind, subject(end)) {
            (TransferKind::Jump { target, args }, _) => self.arrive(*target, args, None),
            (_, Some(subject)) => {
                for_each_arm(end, |target, known| {
                    self.arrive(target, &[], subject.var().zip(known))
                });
            }
            _ => end.for_each_target(|target| self.arrive(target, &[], None)),
        }
    }

    /// Records an edge that a run can take. A call passes no atoms, so nothing is known after it.
    fn arrive(&mut self, target: Target, args: &[Atom], fact: Option<(Name, Known)>) {
        let Some(place) = self.flow.place(target) else { return };
        let arrivals = &mut self.arrivals[place];
        arrivals.live += 1;
        if arrivals.live == 1 {
            arrivals.args = args.iter().copied().map(Some).collect();
            arrivals.fact = fact;
        }
        for (index, agreed) in arrivals.args.iter_mut().enumerate() {
            *agreed = agreed.filter(|atom| args.get(index) == Some(atom));
        }
    }
}

/// Values.
impl Folder<'_> {
    fn resolve(&self, mut atom: Atom) -> Atom {
        while let Some(&alias) = atom.var().and_then(|name| self.aliases.get(&name)) {
            atom = alias;
        }
        atom
    }

    fn substitute(&mut self, atom: &mut Atom) {
        let resolved = self.resolve(*atom);
        self.outcome.changed |= std::mem::replace(atom, resolved) != resolved;
    }

    fn step(&mut self, body: &mut [Continuation], place: usize, index: usize) {
        body[place].steps[index].value.change_atoms(|atom| self.substitute(atom));
        let Let { binder: Some(binder), value, .. } = &body[place].steps[index] else { return };
        if let Some(atom) = self.evaluate(body, value) {
            self.aliases.insert(binder.name, atom);
        } else if let ExprKind::Tuple { .. }
        | ExprKind::Construct { .. }
        | ExprKind::Bytes { .. }
        | ExprKind::Array { .. }
        | ExprKind::NewArray { .. }
        | ExprKind::Prim { op: Prim::Not | Prim::BytesNew, .. } = *value.kind
        {
            self.definitions.insert(binder.name, (place, index));
        }
    }

    /// The operation that gave `atom` its value, if it is worth knowing.
    fn value<'b>(&'b self, body: &'b [Continuation], atom: Atom) -> Option<&'b ExprKind> {
        let name = atom.var()?;
        match self.definitions.get(&name) {
            Some(&(place, index)) => Some(&body[place].steps[index].value.kind),
            None => self.shrinker.statics.get(&name).map(|value| &*value.kind),
        }
    }

    fn known(&self, body: &[Continuation], atom: Atom) -> Option<Known> {
        match (atom.var(), self.value(body, atom)) {
            (None, _) => Some(Known::Equals(atom)),
            (_, Some(&ExprKind::Construct { constructor, .. })) => {
                Some(Known::BuiltBy(constructor))
            }
            (Some(name), _) => self.tested.get(&name).copied(),
        }
    }

    /// The atom that has the value of `expr`, if one does.
    fn evaluate(&self, body: &[Continuation], expr: &Expr) -> Option<Atom> {
        match &*expr.kind {
            ExprKind::Copy { value } => Some(*value),
            ExprKind::Project { index, tuple } => match self.value(body, *tuple)? {
                ExprKind::Tuple { items } => Some(items[*index]),
                _ => None,
            },
            ExprKind::Get { constructor, index, record } => match self.value(body, *record)? {
                ExprKind::Construct { constructor: built, args } if built == constructor => {
                    let variant = self.shrinker.datatypes.constructor(*built)?;
                    (!variant.fields[*index].mutable).then(|| args[*index])
                }
                _ => None,
            },
            ExprKind::Prim { op, args } => self.primitive(body, *op, args),
            _ => None,
        }
    }

    fn primitive(&self, body: &[Continuation], op: Prim, args: &[Atom]) -> Option<Atom> {
        let variant = |atom| match self.known(body, atom)? {
            Known::BuiltBy(constructor) => self.shrinker.datatypes.constructor(constructor),
            Known::Equals(_) => None,
        };
        match op {
            Prim::ArrayLength | Prim::BytesLength => match self.value(body, args[0])? {
                ExprKind::Array { items, .. } => Some(Atom::Int(items.len() as i64)),
                ExprKind::Bytes { text } => Some(Atom::Int(text.len() as i64)),
                ExprKind::NewArray { length, .. } => Some(*length),
                ExprKind::Prim { op: Prim::BytesNew, args } => Some(args[0]),
                _ => None,
            },
            Prim::Ordinal if let Some(variant) = variant(args[0]) => {
                Some(Atom::Int(variant.ordinal as i64))
            }
            Prim::Same if let Some((left, right)) = variant(args[0]).zip(variant(args[1])) => {
                let is_alike = left.name == right.name;
                (!is_alike || left.fields.is_empty()).then_some(Atom::Bool(is_alike))
            }
            // The last operand is a number if any is, and few are: look no further than needed.
            _ => {
                args.last()?.constant()?;
                let constant = |&arg: &Atom| match self.value(body, arg) {
                    Some(ExprKind::Bytes { text }) => Some(Constant::Bytes(text.clone())),
                    _ => arg.constant(),
                };
                let constants: Option<SmallVec<[_; 2]>> = args.iter().map(constant).collect();
                Atom::from_constant(&op.fold(&constants?)?)
            }
        }
    }
}
