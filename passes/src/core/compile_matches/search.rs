//! Chooses among constants, intervals and lengths, by switches and binary search.

use std::collections::BTreeMap;
use std::sync::Arc;

use pipeline_framework::{Context, Name, Span};
use pipeline_ir::core::switched::{Binding, Expr, ExprKind, SwitchArm};
use pipeline_ir::core::{Binder, Constant, Prim, Type};
use pipeline_ir::machine::Comparison;

use crate::core::matching::Head;

/// Up to this many constants are tried one by one.
const LONGEST_CHAIN: usize = 3;

/// Whether a copy of `expr` is no larger than a jump to it.
pub(super) fn is_tiny(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Const { .. } | ExprKind::Var { .. } | ExprKind::Unreachable => true,
        ExprKind::Jump { args, .. } | ExprKind::Construct { args, .. } => args.is_empty(),
        _ => false,
    }
}

pub(super) struct Search<'a> {
    cx: &'a Context,
    at: Span,
    subject: Name,
    /// What to do when no arm fits. It is tiny, unless it is needed only once.
    default: Option<Expr>,
}

impl Search<'_> {
    pub(super) fn write(
        cx: &Context,
        at: Span,
        subject: Name,
        arms: Vec<(Head, Expr)>,
        default: Option<Expr>,
    ) -> Expr {
        let has_one_default = arms.iter().all(|arm| match arm.0 {
            Head::Interval(low, high) => low == high,
            Head::Length(_) | Head::Constant(Constant::Bool(_)) => true,
            _ => false,
        });
        match default {
            Some(default) if !has_one_default && !is_tiny(&default) => {
                let label = cx.fresh("other");
                let search =
                    Search { cx, at, subject, default: Some(Expr::jump(at, label, vec![])) };
                Expr::join(at, label, vec![], default, search.choose(arms))
            }
            _ => Search { cx, at, subject, default }.choose(arms),
        }
    }

    fn choose(mut self, arms: Vec<(Head, Expr)>) -> Expr {
        let (mut intervals, mut lengths, mut strings, mut numbers) =
            (vec![], vec![], vec![], vec![]);
        let mut truths = [None, None];
        for (head, body) in arms {
            match head {
                Head::Interval(low, high) => intervals.push((low, high, body)),
                Head::Length(length) => lengths.push((length as i64, body)),
                Head::Constant(Constant::Bool(truth)) => truths[usize::from(truth)] = Some(body),
                Head::Constant(Constant::Bytes(text)) => strings.push((text, body)),
                Head::Constant(Constant::Float(value)) if value.get().is_nan() => {}
                Head::Constant(number) => numbers.push((number, body)),
                Head::Constructor(_) => unreachable!("a case chooses among constructors"),
            }
        }
        if truths.iter().any(Option::is_some) {
            let [otherwise, then] = truths.map(|body| body.unwrap_or_else(|| self.default()));
            Expr::if_(self.at, self.subject(), then, otherwise)
        } else if !intervals.is_empty() {
            self.intervals(intervals, (i64::MIN, i64::MAX))
        } else if !lengths.is_empty() {
            self.switch(Expr::prim(self.at, Prim::ArrayLength, vec![self.subject()]), lengths)
        } else if !strings.is_empty() {
            self.strings(strings)
        } else {
            self.numbers(self.subject, numbers)
        }
    }

    fn subject(&self) -> Expr {
        Expr::var(self.at, self.subject)
    }

    fn default(&mut self) -> Expr {
        let tiny = self.default.as_ref().filter(|default| is_tiny(default)).cloned();
        tiny.or_else(|| self.default.take()).expect("a large default is needed once")
    }

    fn test(&self, variable: Name, test: Comparison, constant: Constant) -> Expr {
        let op = match constant {
            Constant::Int(_) => Prim::CompareInt(test),
            Constant::Word(_) => Prim::CompareWord(test),
            _ => Prim::CompareFloat(test),
        };
        Expr::prim(self.at, op, vec![Expr::var(self.at, variable), Expr::const_(self.at, constant)])
    }

    fn switch(&mut self, subject: Expr, arms: Vec<(i64, Expr)>) -> Expr {
        if arms.is_empty() {
            return self.default();
        }
        let arms = arms.into_iter().map(|(value, body)| SwitchArm::new(body.span, value, body));
        Expr::switch(self.at, subject, arms.collect(), self.default())
    }

    /// Splits rising intervals at a wide one, until only single values are left for a switch.
    fn intervals(&mut self, mut arms: Vec<(i64, i64, Expr)>, (least, most): (i64, i64)) -> Expr {
        let wide: Vec<usize> =
            (0..arms.len()).filter(|&index| arms[index].0 < arms[index].1).collect();
        let Some(&middle) = wide.get(wide.len() / 2) else {
            return self.switch(
                self.subject(),
                arms.into_iter().map(|(value, _, body)| (value, body)).collect(),
            );
        };
        let higher = arms.split_off(middle + 1);
        let (low, high, mut choice) = arms.remove(middle);
        if high < most {
            let fits = self.test(self.subject, Comparison::Le, Constant::Int(high));
            choice = Expr::if_(self.at, fits, choice, self.intervals(higher, (high + 1, most)));
        }
        if low > least {
            let fits = self.test(self.subject, Comparison::Ge, Constant::Int(low));
            choice = Expr::if_(self.at, fits, choice, self.intervals(arms, (least, low - 1)));
        }
        choice
    }

    /// Searches words or floats for the value of `variable`.
    fn numbers(&mut self, variable: Name, mut arms: Vec<(Constant, Expr)>) -> Expr {
        if arms.len() <= LONGEST_CHAIN {
            let default = self.default();
            return arms.into_iter().rfold(default, |rest, (number, body)| {
                Expr::if_(self.at, self.test(variable, Comparison::Eq, number), body, rest)
            });
        }
        arms.sort_by(|left, right| match (&left.0, &right.0) {
            (Constant::Word(left), Constant::Word(right)) => left.cmp(right),
            (Constant::Float(left), Constant::Float(right)) => left.get().total_cmp(&right.get()),
            _ => unreachable!("the arms are all words or all floats"),
        });
        let higher = arms.split_off(arms.len() / 2);
        let is_lower = self.test(variable, Comparison::Lt, higher[0].0.clone());
        Expr::if_(self.at, is_lower, self.numbers(variable, arms), self.numbers(variable, higher))
    }

    /// Chooses by length, and then by eight bytes at a time.
    fn strings(&mut self, arms: Vec<(Arc<[u8]>, Expr)>) -> Expr {
        let groups = grouped(arms, |text| text.len() as i64);
        let arms = groups.map(|(length, group)| (length, self.words(0, group))).collect();
        self.switch(Expr::prim(self.at, Prim::BytesLength, vec![self.subject()]), arms)
    }

    /// Chooses among strings of one length that agree before `offset`.
    fn words(&mut self, offset: usize, mut arms: Vec<(Arc<[u8]>, Expr)>) -> Expr {
        if offset >= arms[0].0.len() {
            return arms.swap_remove(0).1;
        }
        let (at, word) = (self.at, Binder::new(self.cx.fresh("word"), Type::WORD));
        let read =
            Expr::prim(at, Prim::BytesWord, vec![self.subject(), Expr::int(at, offset as i64)]);
        let groups = grouped(arms, |text| {
            text[offset..].iter().take(8).rfold(0, |word, byte| word << 8 | i64::from(*byte))
        });
        let arms = groups
            .map(|(key, group)| (Constant::Word(key), self.words(offset + 8, group)))
            .collect();
        Expr::block(at, vec![Binding::let_(at, word, read)], self.numbers(word.name, arms))
    }
}

type StringArms = Vec<(Arc<[u8]>, Expr)>;

fn grouped(
    arms: StringArms,
    key: impl Fn(&[u8]) -> i64,
) -> impl Iterator<Item = (i64, StringArms)> {
    let mut groups: BTreeMap<i64, StringArms> = BTreeMap::new();
    for arm in arms {
        groups.entry(key(&arm.0)).or_default().push(arm);
    }
    groups.into_iter()
}
