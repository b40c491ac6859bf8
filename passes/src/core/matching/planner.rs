//! Turns rows into decisions.

use pipeline_framework::{Map, Name, Set};
use pipeline_ir::core::poly::{Clause, Expr, ExprKind, Pattern, PatternKind};
use pipeline_ir::core::{Binder, Constant, Datatypes, Type};

use super::heads::{Arms, Head};
use super::parts::{Part, Parts, Step};
use super::{Decision, Target};

/// A guard of more expressions than this is never copied, so nested matches do not multiply.
const LARGEST_COPIED_GUARD: usize = 24;

/// What a plan is for.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::core) enum Purpose {
    Code,
    /// Nothing is written out, so more may be copied, and a guard may be tried twice.
    Analysis,
}

/// How to run one match.
pub(in crate::core) struct Plan<'a> {
    pub(in crate::core) parts: Parts,
    pub(in crate::core) subject: Part,
    pub(in crate::core) decision: Decision,
    /// The decisions that several others leave for, each with the parts that stand for its
    /// variables. Without any, some value takes each path through the plan.
    pub(in crate::core) shared: Vec<(Vec<(Binder, Part)>, Decision)>,
    /// The function of each view.
    pub(in crate::core) views: Map<Part, &'a Expr>,
}

pub(in crate::core) fn plan<'a>(
    datatypes: &Datatypes,
    subject: Type,
    clauses: &'a [Clause],
    purpose: Purpose,
) -> Plan<'a> {
    let mut parts = Parts::default();
    let subject = parts.root(subject);
    let mut planner =
        Planner { datatypes, purpose, parts, shared: Vec::new(), views: Map::default(), budget: 0 };
    let rows: Vec<Row<'a>> = clauses
        .iter()
        .zip(0..)
        .map(|(clause, index)| planner.row(index, clause, subject))
        .collect();
    let size: usize = rows.iter().map(|row| row.size).sum();
    planner.budget = if purpose == Purpose::Code { 200 + 2 * size } else { 20_000 + 20 * size };
    let decision = planner.decide(rows, Target::Fallback);
    Plan { parts: planner.parts, subject, decision, shared: planner.shared, views: planner.views }
}

#[derive(Clone)]
struct Row<'a> {
    /// The patterns that are left, the next one last. Each is an or, a view, or has a [`Head`].
    tests: Vec<(Part, &'a Pattern)>,
    variables: Vec<(Binder, Part)>,
    target: Target,
    guard_size: Option<usize>,
    /// The size of the clause's pattern and guard.
    size: usize,
}

impl<'a> Row<'a> {
    fn position(&self, part: Part) -> Option<usize> {
        self.tests.iter().rposition(|test| test.0 == part)
    }

    fn test(&self, part: Part) -> Option<&'a Pattern> {
        Some(self.tests[self.position(part)?].1)
    }

    /// What a copy costs that has this many of the row's tests behind it.
    fn price(&self, tests_done: usize) -> usize {
        match self.guard_size {
            None if self.tests.len() == tests_done => 0,
            Some(size) if size > LARGEST_COPIED_GUARD => usize::MAX,
            _ => self.size,
        }
    }
}

struct Planner<'a, 'types> {
    datatypes: &'types Datatypes,
    purpose: Purpose,
    parts: Parts,
    shared: Vec<(Vec<(Binder, Part)>, Decision)>,
    views: Map<Part, &'a Expr>,
    budget: usize,
}

impl<'a> Planner<'a, '_> {
    fn row(&mut self, index: usize, clause: &'a Clause, subject: Part) -> Row<'a> {
        let is_code = self.purpose == Purpose::Code;
        let guard_size = clause.guard.as_ref().map(|guard| if is_code { guard.size() } else { 0 });
        let mut size = guard_size.unwrap_or(0);
        clause.pattern.for_each_pattern(&mut |_| size += 1);
        let target = Target::Clause(index);
        let mut row = Row { tests: Vec::new(), variables: Vec::new(), target, guard_size, size };
        self.add(&mut row, subject, &clause.pattern);
        row
    }

    /// Adds to `row` what `pattern` binds and tests, ahead of its other tests.
    fn add(&mut self, row: &mut Row<'a>, part: Part, pattern: &'a Pattern) {
        match &*pattern.kind {
            PatternKind::Any | PatternKind::Const { value: Constant::Unit } => {}
            PatternKind::Bind { binder, pattern } => {
                self.add(row, part, pattern);
                row.variables.push((*binder, part));
            }
            PatternKind::Tuple { .. } => self.add_children(row, part, pattern),
            PatternKind::Construct { ty, .. } if self.datatypes.constructors(*ty).len() == 1 => {
                self.add_children(row, part, pattern);
            }
            _ => row.tests.push((part, pattern)),
        }
    }

    fn add_children(&mut self, row: &mut Row<'a>, part: Part, pattern: &'a Pattern) {
        let (PatternKind::Tuple { items: children }
        | PatternKind::Array { items: children, .. }
        | PatternKind::Construct { args: children, .. }) = &*pattern.kind
        else {
            return;
        };
        for (index, child) in children.iter().enumerate().rev() {
            let within = match *pattern.kind {
                _ if matches!(*child.kind, PatternKind::Any) => continue,
                PatternKind::Array { element, .. } => {
                    self.parts.child(part, Step::Element(index), element)
                }
                PatternKind::Construct { ty, constructor, .. } => {
                    let field = self.datatypes.field_type(constructor, index, ty);
                    let field = field.expect("the program is checked");
                    self.parts.child(part, Step::Field(constructor, index), field)
                }
                _ => self.parts.component(part, index),
            };
            self.add(row, within, child);
        }
    }

    fn afford(&mut self, price: usize) -> bool {
        self.budget.checked_sub(price).map(|left| self.budget = left).is_some()
    }

    /// Decides among `rows`, and leaves for `fail` if none fits.
    fn decide(&mut self, mut rows: Vec<Row<'a>>, fail: Target) -> Decision {
        if let Some(last) =
            rows.iter().position(|row| row.tests.is_empty() && row.guard_size.is_none())
        {
            rows.truncate(last + 1);
        }
        let settled = rows.iter().take_while(|row| row.tests.is_empty()).count();
        let open = rows.split_off(settled);
        let rest = match open.first().and_then(|row| row.tests.last()) {
            Some(&(part, _)) => self.examine(part, open, fail),
            None if rows.last().is_some_and(|row| row.guard_size.is_none()) => {
                let row = rows.remove(settled - 1);
                Decision::Goto(row.target, row.variables)
            }
            None => Decision::Goto(fail, Vec::new()),
        };
        rows.into_iter().rfold(rest, |rest, row| match row.target {
            Target::Clause(index) => Decision::Guard(index, row.variables, Box::new(rest)),
            _ => unreachable!("only clauses have guards"),
        })
    }

    /// Decides among rows of which the first tests `part` next.
    fn examine(&mut self, part: Part, rows: Vec<Row<'a>>, fail: Target) -> Decision {
        let mut expanded = Vec::with_capacity(rows.len());
        rows.into_iter().for_each(|row| self.expand(part, row, &mut expanded));
        let mut rows = expanded;
        let heads: Vec<Option<Head>> =
            rows.iter().map(|row| row.test(part).and_then(Head::of)).collect();
        match rows[0].test(part).map(|pattern| &*pattern.kind) {
            None => return self.decide(rows, fail),
            Some(PatternKind::View { function, ty, pattern }) => {
                let view = self.parts.child(part, Step::View(name_of(function), *ty), *ty);
                self.views.insert(view, function);
                rows[0].tests.pop();
                self.add(&mut rows[0], view, pattern);
                return Decision::View(view, Box::new(self.decide(rows, fail)));
            }
            Some(PatternKind::Or { .. }) if rows.len() == 1 => {
                return self.join(rows.remove(0), fail);
            }
            _ => {}
        }
        // An or-pattern that stayed whole is a run of its own.
        let is_whole_or = |row: &Row<'_>| row.test(part).is_some_and(is_or);
        if !rows.iter().any(is_whole_or) {
            let arms = Arms::new(heads.iter().flatten().cloned());
            if self.afford(self.price_of_switch(&arms, &rows, &heads)) {
                return self.switch(part, arms, rows, heads, fail);
            }
        }
        let starts_run = |index: usize| {
            heads[index - 1].is_some() != heads[index].is_some()
                || rows[index - 1..=index].iter().any(is_whole_or)
        };
        let mut cuts: Vec<usize> = (1..rows.len()).filter(|&index| starts_run(index)).collect();
        if cuts.is_empty() {
            // The rows' intervals overlap too much.
            cuts.push(rows.len() / 2);
        }
        self.in_turn(rows, &cuts, fail)
    }

    /// Appends a row for each alternative of the or-pattern that `row` has at `part`, or else the
    /// row itself.
    fn expand(&mut self, part: Part, mut row: Row<'a>, rows: &mut Vec<Row<'a>>) {
        let Some(pattern) = row.test(part).filter(|pattern| is_or(pattern)) else {
            return rows.push(row);
        };
        let choices = alternatives(pattern);
        // A guard that fails must not be tried again with the variables of a later alternative.
        let may_repeat =
            row.guard_size.is_some() && self.purpose == Purpose::Code && may_overlap(&choices);
        if may_repeat || !self.afford(row.price(1).saturating_mul(choices.len() - 1)) {
            return rows.push(row);
        }
        row.tests.retain(|test| test.0 != part);
        for choice in choices {
            let mut copy = row.clone();
            self.add(&mut copy, part, choice);
            self.expand(part, copy, rows);
        }
    }

    /// Matches the row's next or-pattern by itself; every alternative goes on to one shared rest.
    fn join(&mut self, mut row: Row<'a>, fail: Target) -> Decision {
        let (part, pattern) = row.tests.pop().expect("the row starts with an or-pattern");
        let (mut params, mut seen) = (Vec::new(), Set::default());
        pattern.for_each_pattern(&mut |inner| match *inner.kind {
            PatternKind::Bind { binder, .. } if seen.insert(binder) => {
                params.push((binder, self.parts.root(binder.ty)));
            }
            _ => {}
        });
        row.variables.extend(&params);
        let size = row.size;
        let rest = self.decide(vec![row], fail);
        self.shared.push((params, rest));
        let index = self.shared.len() - 1;
        let (tests, target) = (vec![(part, pattern)], Target::Shared(index));
        let choice = Row { tests, variables: Vec::new(), target, guard_size: None, size };
        Decision::Share(index, Box::new(self.decide(vec![choice], fail)))
    }

    fn price_of_switch(&self, arms: &Arms, rows: &[Row<'_>], heads: &[Option<Head>]) -> usize {
        let branches = arms.len() + usize::from(!arms.are_complete(self.datatypes));
        let prices = rows.iter().zip(heads).map(|(row, head)| match head {
            Some(head) if rows.len() > 1 => {
                row.price(0).saturating_mul(arms.within(head).len() - 1)
            }
            Some(_) => 0,
            None => row.price(0).saturating_mul(branches - 1),
        });
        prices.fold(0, usize::saturating_add)
    }

    fn switch(
        &mut self,
        part: Part,
        arms: Arms,
        rows: Vec<Row<'a>>,
        heads: Vec<Option<Head>>,
        fail: Target,
    ) -> Decision {
        let has_default = !arms.are_complete(self.datatypes);
        let mut branches = vec![Vec::new(); arms.len() + usize::from(has_default)];
        for (mut row, head) in rows.into_iter().zip(heads) {
            let chosen = head.as_ref().map_or(0..branches.len(), |head| arms.within(head));
            if let Some(position) = head.and(row.position(part)) {
                let (_, pattern) = row.tests.remove(position);
                self.add_children(&mut row, part, pattern);
            }
            let copies = std::iter::repeat_n(row, chosen.len());
            branches[chosen].iter_mut().zip(copies).for_each(|(branch, copy)| branch.push(copy));
        }
        let mut decisions = branches.into_iter().map(|rows| self.decide(rows, fail));
        let arms = arms.into_heads().zip(&mut decisions).collect();
        Decision::Switch(part, arms, decisions.next().map(Box::new))
    }

    /// Tries the runs of `rows` between `cuts` one after another.
    fn in_turn(&mut self, mut rows: Vec<Row<'a>>, cuts: &[usize], mut fail: Target) -> Decision {
        let mut later = Vec::new();
        for &cut in cuts.iter().rev() {
            let run = self.decide(rows.split_off(cut), fail);
            later.push(self.shared.len());
            fail = Target::Shared(self.shared.len());
            self.shared.push((Vec::new(), run));
        }
        let first = self.decide(rows, fail);
        later.into_iter().rfold(first, |body, index| Decision::Share(index, Box::new(body)))
    }
}

fn is_or(pattern: &Pattern) -> bool {
    matches!(*pattern.kind, PatternKind::Or { .. })
}

fn alternatives(pattern: &Pattern) -> Vec<&Pattern> {
    let (mut found, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(pattern) = pending.pop() {
        match &*pattern.kind {
            PatternKind::Or { left, right } => pending.extend([right, left]),
            _ => found.push(pattern),
        }
    }
    found
}

/// Whether one value might fit two of these patterns.
fn may_overlap(patterns: &[&Pattern]) -> bool {
    let Some(heads) = patterns.iter().map(|pattern| Head::of(pattern)).collect::<Option<Vec<_>>>()
    else {
        return true;
    };
    let arms = Arms::new(heads.iter().cloned());
    heads.iter().map(|head| arms.within(head).len()).sum::<usize>() > arms.len()
}

fn name_of(function: &Expr) -> Name {
    match *function.kind {
        ExprKind::Var { name } | ExprKind::Instance { name, .. } => name,
        _ => unreachable!("the checker allows no other view"),
    }
}
