//! Choices by truth value, integer and constructor, with as few tests as the layout allows.

use pipeline_framework::{Name, Set};
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::cps::Atom;
use pipeline_ir::machine::{Comparison, IMMEDIATE_LIMIT, IntOp, Literal, UnaryOp};
use pipeline_ir::tree::nested::{Case, Expr, ExprKind, Stmt};

use super::Lowering;
use super::layout::Form;
use crate::cps::support::temporary;

/// Where to go for one constructor.
#[derive(Clone, Copy)]
struct Arm {
    constructor: Name,
    form: Form,
    label: Name,
}

impl Lowering<'_> {
    pub(super) fn branch(&mut self, condition: Expr, then: Name, otherwise: Name) {
        let (comparison, left, right) = match *condition.kind {
            ExprKind::Compare { comparison, left, right } => (comparison, left, right),
            kind => (Comparison::Ne, Expr::new(self.at, kind), self.number(0)),
        };
        self.emit(Stmt::branch(self.at, comparison, left, right, then, otherwise));
    }

    pub(super) fn switch_on_int(&mut self, subject: Atom, cases: Vec<(i64, Name)>, default: Name) {
        // A few cases are compared one by one. More may be a table, which should have no gaps.
        if cases.len() > 3 {
            return self.switch(self.halved(subject), cases, default);
        }
        let doubled = cases.into_iter().map(|(value, label)| (value << 1, label)).collect();
        self.switch(self.value(subject), doubled, default);
    }

    fn switch(&mut self, subject: Expr, mut cases: Vec<(i64, Name)>, default: Name) {
        let at = self.at;
        cases.retain(|&(_, label)| label != default);
        self.emit(match cases[..] {
            [] => Stmt::jump(at, default),
            [(value, label)] => {
                Stmt::branch(at, Comparison::Eq, subject, self.number(value), label, default)
            }
            _ => {
                let cases = cases.into_iter().map(|(value, label)| Case::new(at, value, label));
                Stmt::switch(at, subject, cases.collect(), default)
            }
        });
    }

    pub(super) fn case(&mut self, subject: Atom, arms: &[(Name, Name)], default: Option<Name>) {
        let arm =
            |(constructor, label)| Arm { constructor, form: self.layout.form(constructor), label };
        let mut all: Vec<Arm> = arms.iter().copied().map(arm).collect();
        if let Some(default) = default {
            // Two constructors of a group stand for all the rest, which keeps a large datatype cheap.
            let listed: Set<Name> = arms.iter().map(|&(constructor, _)| constructor).collect();
            for group in self.layout.groups(self.types.of(subject)) {
                let rest = group.iter().filter(|constructor| !listed.contains(constructor));
                all.extend(rest.take(2).map(|&constructor| arm((constructor, default))));
            }
        }
        self.decide(subject, all, default);
    }

    fn decide(&mut self, subject: Atom, arms: Vec<Arm>, default: Option<Name>) {
        let (at, value) = (self.at, self.value(subject));
        let Some(&last) = arms.last() else { return self.emit(Stmt::unreachable(at)) };
        if arms.iter().all(|arm| arm.label == last.label) {
            return self.emit(Stmt::jump(at, last.label));
        }
        if let Some((lone, others)) = lone_constant(&arms)
            && let Some(constant) = self.construct(lone.constructor, &[])
        {
            return self.emit(Stmt::branch(
                at,
                Comparison::Eq,
                value,
                constant,
                lone.label,
                others,
            ));
        }
        let count = |form| arms.iter().filter(|arm| arm.form == form).count();
        let (form, comparison, left, right) = if count(Form::Odd) > 0 {
            let low_bit = self.with(IntOp::And, Expr::unary(at, UnaryOp::PtrToInt, value), 1);
            (Form::Odd, Comparison::Ne, low_bit, self.number(0))
        } else if (1..arms.len()).contains(&count(Form::Immediate)) {
            let limit = self.constant(Literal::Immediate(IMMEDIATE_LIMIT - 1));
            (Form::Immediate, Comparison::Below, value, limit)
        } else {
            let cases = arms.iter().map(|it| (self.layout.ordinal(it.constructor), it.label));
            let default = default.filter(|&label| arms.iter().any(|arm| arm.label == label));
            let ordinal = self.read_ordinal(last.constructor, subject);
            return self.switch(ordinal, cases.collect(), default.unwrap_or(last.label));
        };
        let (those, others) = arms.into_iter().partition(|arm| arm.form == form);
        let (then, otherwise) = (self.cx.fresh("immediate"), self.cx.fresh("other"));
        self.emit(Stmt::branch(at, comparison, left, right, then, otherwise));
        for (label, arms) in [(then, those), (otherwise, others)] {
            self.emit(Stmt::label(at, label));
            self.decide(subject, arms, default);
        }
    }

    /// The ordinal of a value whose constructor is in one group with `example`.
    fn read_ordinal(&self, example: Name, subject: Atom) -> Expr {
        match self.layout.form(example) {
            Form::Number => self.value(subject),
            Form::Immediate => {
                let number = Expr::unary(self.at, UnaryOp::PtrToInt, self.value(subject));
                match self.layout.immediate_shift(example) {
                    0 => number,
                    shift => self.with(IntOp::Sar, number, shift),
                }
            }
            Form::Boxed | Form::Shared => Expr::unary(self.at, UnaryOp::Tag, self.value(subject)),
            _ => self.number(self.layout.ordinal(example)),
        }
    }

    /// The ordinal of any truth value or data, as a machine integer.
    pub(super) fn ordinal(&mut self, subject: Atom) -> Expr {
        let (mut arms, mut readers) = (Vec::new(), Vec::new());
        for group in self.layout.groups(self.types.of(subject)) {
            let (label, form) = (self.cx.fresh("ordinal"), self.layout.form(group[0]));
            arms.extend(group.iter().take(2).map(|&constructor| Arm { constructor, form, label }));
            readers.push((label, self.read_ordinal(group[0], subject)));
        }
        if readers.len() < 2 {
            return readers.pop().map_or_else(|| self.value(subject), |(_, ordinal)| ordinal);
        }
        let (at, result, done) = (self.at, temporary(self.cx), self.cx.fresh("done"));
        self.declare(Binder::new(result, Type::WORD));
        self.decide(subject, arms, None);
        for (label, ordinal) in readers {
            self.emit(Stmt::label(at, label));
            self.emit(Stmt::move_(at, result, ordinal));
            self.emit(Stmt::jump(at, done));
        }
        self.emit(Stmt::label(at, done));
        Expr::var(at, result)
    }
}

/// The arm of a constant constructor that goes its own way, and the label that all others share.
fn lone_constant(arms: &[Arm]) -> Option<(Arm, Name)> {
    let (like_first, unlike): (Vec<Arm>, Vec<Arm>) =
        arms.iter().partition(|arm| arm.label == arms[0].label);
    let lone = |one: &[Arm], others: &[Arm]| match *one {
        [arm @ Arm { form: Form::Number | Form::Immediate | Form::Shared, .. }] => {
            let label = others.first()?.label;
            others.iter().all(|other| other.label == label).then_some((arm, label))
        }
        _ => None,
    };
    lone(&like_first, &unlike).or_else(|| lone(&unlike, &like_first))
}
