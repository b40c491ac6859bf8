//! Writes out the plan of one match.

use pipeline_framework::{Context, Map, Name, Span};
use pipeline_ir::core::switched::{Binding, CaseArm, Expr, ExprKind};
use pipeline_ir::core::{Binder, Prim, TypeKind, Typing, poly};

use super::search::{Search, is_tiny};
use crate::core::matching::{Decision, Head, Part, Parts, Plan, Purpose, Step, Target, plan};

type Translation<'a> = &'a mut dyn FnMut(poly::Expr) -> Expr;

pub(super) fn write(
    at: Span,
    subject: poly::Expr,
    clauses: Vec<poly::Clause>,
    fallback: poly::Expr,
    cx: &Context,
    typing: &Typing,
    translate: Translation<'_>,
) -> Expr {
    let Plan { parts, subject: root, decision, shared, views } =
        plan(&typing.datatypes, subject.ty(typing), &clauses, Purpose::Code);
    let views = views.into_iter().map(|(part, function)| (part, function.clone())).collect();
    let mut writer = Writer {
        at,
        cx,
        translate,
        parts,
        views,
        shared: &shared,
        exits: Map::default(),
        guards: Vec::new(),
        loaded: Map::default(),
        history: Vec::new(),
    };
    writer.count(&decision);
    let mut bindings = Vec::new();
    let subject = (writer.translate)(subject);
    writer.take_apart(subject, root, &mut bindings);
    let mut joins = Vec::new();
    for (index, clause) in clauses.into_iter().enumerate() {
        let target = Target::Clause(index);
        let guard = clause.guard.filter(|_| writer.exits.contains_key(&target));
        let guard = guard.map(&mut *writer.translate);
        writer.guards.push(guard);
        joins.extend(writer.prepare(target, clause.body));
    }
    joins.extend(writer.prepare(Target::Fallback, fallback));
    let join = |body, (label, params, target)| Expr::join(at, label, params, target, body);
    Expr::sequence(at, bindings, joins.into_iter().fold(writer.decision(&decision), join))
}

/// A target that the plan reaches.
struct Exit {
    uses: usize,
    params: Vec<Binder>,
    way: Way,
}

/// How an exit is taken.
enum Way {
    /// By writing out its shared decision.
    Planned,
    /// By writing its body.
    InPlace(Expr),
    Jump(Name),
}

struct Writer<'a> {
    at: Span,
    cx: &'a Context,
    translate: Translation<'a>,
    parts: Parts,
    views: Map<Part, poly::Expr>,
    shared: &'a [(Vec<(Binder, Part)>, Decision)],
    exits: Map<Target, Exit>,
    guards: Vec<Option<Expr>>,
    /// The variable in scope that holds each part, and the order in which they were bound.
    loaded: Map<Part, Name>,
    history: Vec<Part>,
}

impl Writer<'_> {
    fn count(&mut self, decision: &Decision) {
        match decision {
            Decision::Goto(target, variables) => self.count_exit(*target, variables),
            Decision::Guard(clause, variables, rest) => {
                self.count_exit(Target::Clause(*clause), variables);
                self.count(rest);
            }
            Decision::View(_, rest) | Decision::Share(_, rest) => self.count(rest),
            Decision::Switch(_, arms, default) => {
                arms.iter()
                    .map(|arm| &arm.1)
                    .chain(default.as_deref())
                    .for_each(|it| self.count(it));
            }
        }
    }

    fn count_exit(&mut self, target: Target, variables: &[(Binder, Part)]) {
        let params = || variables.iter().rev().map(|variable| variable.0).collect();
        let exit = self.exits.entry(target).or_insert_with(|| Exit {
            uses: 0,
            params: params(),
            way: Way::Planned,
        });
        exit.uses += 1;
        if let (Target::Shared(index), 1) = (target, exit.uses) {
            self.count(&self.shared[index].1);
        }
    }

    /// Settles how a body is reached, and gives the label, parameters and body of its join.
    fn prepare(&mut self, target: Target, body: poly::Expr) -> Option<(Name, Vec<Binder>, Expr)> {
        let exit = self.exits.get_mut(&target)?;
        let body = (self.translate)(body);
        if exit.uses == 1 || exit.params.is_empty() && is_tiny(&body) {
            exit.way = Way::InPlace(body);
            return None;
        }
        let label = self.cx.fresh("action");
        exit.way = Way::Jump(label);
        Some((label, exit.params.clone(), body))
    }

    /// Evaluates the subject, leaving apart the components of a tuple.
    fn take_apart(&mut self, subject: Expr, part: Part, bindings: &mut Vec<Binding>) {
        match *subject.kind {
            ExprKind::Var { name } => self.remember(part, name),
            ExprKind::Block { bindings: before, result } => {
                bindings.extend(before);
                self.take_apart(result, part, bindings);
            }
            ExprKind::Tuple { items } => {
                for (index, item) in items.into_iter().enumerate() {
                    let component = self.parts.component(part, index);
                    self.take_apart(item, component, bindings);
                }
            }
            _ => drop(self.bind(part, subject, bindings)),
        }
    }

    fn remember(&mut self, part: Part, name: Name) {
        self.loaded.insert(part, name);
        self.history.push(part);
    }

    fn bind(&mut self, part: Part, value: Expr, bindings: &mut Vec<Binding>) -> Name {
        let binder = Binder::new(self.cx.fresh("part"), self.parts.ty(part));
        bindings.push(Binding::let_(value.span, binder, value));
        self.remember(part, binder.name);
        binder.name
    }

    fn load(&mut self, part: Part, bindings: &mut Vec<Binding>) -> Name {
        let value = self.value(part, bindings);
        match *value.kind {
            ExprKind::Var { name } => name,
            _ => self.bind(part, value, bindings),
        }
    }

    /// An expression for a part, after `bindings` for the parts that it is within.
    fn value(&mut self, part: Part, bindings: &mut Vec<Binding>) -> Expr {
        let at = self.at;
        if let Some(&name) = self.loaded.get(&part) {
            return Expr::var(at, name);
        }
        let origin = self.parts.origin(part).filter(|_| !self.is_unbuilt(part));
        let Some((parent, step)) = origin else {
            let count = self.parts.ty(part).kind().parts().count();
            let components: Vec<Part> =
                (0..count).map(|index| self.parts.component(part, index)).collect();
            return Expr::tuple(
                at,
                components.into_iter().map(|it| self.value(it, bindings)).collect(),
            );
        };
        let parent = Expr::var(at, self.load(parent, bindings));
        match step {
            Step::Component(index) => Expr::project(at, index, parent),
            Step::Field(constructor, index) => Expr::get(at, constructor, index, parent),
            Step::Element(index) => {
                Expr::prim(at, Prim::ArrayGet, vec![parent, Expr::int(at, index as i64)])
            }
            Step::View(..) => {
                Expr::apply(at, (self.translate)(self.views[&part].clone()), vec![parent])
            }
        }
    }

    /// Whether a part that is not loaded is a tuple that was left apart. The components of any
    /// other tuple are loaded only after it.
    fn is_unbuilt(&self, part: Part) -> bool {
        matches!(self.parts.ty(part).kind(), TypeKind::Tuple(_))
            && self
                .parts
                .find(part, Step::Component(0))
                .is_some_and(|first| self.loaded.contains_key(&first) || self.is_unbuilt(first))
    }

    fn decision(&mut self, decision: &Decision) -> Expr {
        let (at, known, mut bindings) = (self.at, self.history.len(), Vec::new());
        let result = match decision {
            Decision::Goto(target, variables) => self.goto(*target, variables, &mut bindings),
            Decision::Guard(clause, variables, rest) => {
                let guard = self.guard(*clause, variables, &mut bindings);
                let action =
                    self.decision(&Decision::Goto(Target::Clause(*clause), variables.clone()));
                Expr::if_(guard.span, guard, action, self.decision(rest))
            }
            Decision::View(part, rest) => {
                self.load(*part, &mut bindings);
                self.decision(rest)
            }
            Decision::Switch(part, arms, default) => {
                let subject = self.load(*part, &mut bindings);
                let arms =
                    arms.iter().map(|(head, arm)| (head.clone(), self.decision(arm))).collect();
                let default = default.as_ref().map(|default| self.decision(default));
                self.switch(subject, arms, default)
            }
            Decision::Share(index, body) => self.share(*index, body),
        };
        for part in self.history.drain(known..) {
            self.loaded.remove(&part);
        }
        Expr::sequence(at, bindings, result)
    }

    fn goto(
        &mut self,
        target: Target,
        variables: &[(Binder, Part)],
        bindings: &mut Vec<Binding>,
    ) -> Expr {
        let at = self.at;
        let variables = variables.iter().rev();
        let mut values: Map<Name, Expr> =
            variables.map(|(binder, part)| (binder.name, self.value(*part, bindings))).collect();
        let mut value =
            |param: &Binder| values.remove(&param.name).expect("all alternatives bind it");
        let exit = self.exits.get_mut(&target).expect("it has been counted");
        match (&mut exit.way, target) {
            (Way::Jump(label), _) => {
                Expr::jump(at, *label, exit.params.iter().map(value).collect())
            }
            (Way::InPlace(body), _) if exit.uses > 1 => body.clone(),
            (Way::InPlace(body), _) => {
                bindings.extend(
                    exit.params.iter().map(|param| Binding::let_(at, *param, value(param))),
                );
                std::mem::replace(body, Expr::unreachable(at))
            }
            (Way::Planned, Target::Shared(index)) => {
                let (params, decision) = &self.shared[index];
                for (param, part) in params {
                    self.bind(*part, value(param), bindings);
                }
                self.decision(decision)
            }
            (Way::Planned, _) => unreachable!("every body has been prepared"),
        }
    }

    /// The guard of a clause, reading its variables where their parts are.
    fn guard(
        &mut self,
        clause: usize,
        variables: &[(Binder, Part)],
        bindings: &mut Vec<Binding>,
    ) -> Expr {
        let names =
            variables.iter().rev().map(|(binder, part)| (binder.name, self.load(*part, bindings)));
        let names: Map<Name, Name> = names.collect();
        let mut guard = match self.exits[&Target::Clause(clause)].uses {
            1 => self.guards[clause].take(),
            _ => self.guards[clause].as_ref().map(|guard| guard.renamed(self.cx)),
        };
        guard.iter_mut().for_each(|guard| guard.rename(&names));
        guard.expect("the clause has a guard")
    }

    fn share(&mut self, index: usize, body: &Decision) -> Expr {
        let Some(exit) = self.exits.get_mut(&Target::Shared(index)).filter(|exit| exit.uses > 1)
        else {
            return self.decision(body);
        };
        let (variables, decision) = &self.shared[index];
        let label = self.cx.fresh("next");
        exit.way = Way::Jump(label);
        exit.params = variables.iter().map(|variable| variable.0).collect();
        let body = self.decision(body);
        let mut params = Vec::new();
        for (binder, part) in variables {
            params.push(Binder::new(self.cx.fresh(binder.name), binder.ty));
            self.remember(*part, params[params.len() - 1].name);
        }
        Expr::join(self.at, label, params, self.decision(decision), body)
    }

    fn switch(&self, subject: Name, arms: Vec<(Head, Expr)>, default: Option<Expr>) -> Expr {
        let at = self.at;
        if !matches!(arms[0].0, Head::Constructor(_)) {
            return Search::write(self.cx, at, subject, arms, default);
        }
        let arms = arms.into_iter().filter_map(|(head, body)| match head {
            Head::Constructor(constructor) => Some(CaseArm::new(body.span, constructor, body)),
            _ => None,
        });
        let default = default.filter(|default| !matches!(*default.kind, ExprKind::Unreachable));
        Expr::case(at, Expr::var(at, subject), arms.collect(), default)
    }
}
