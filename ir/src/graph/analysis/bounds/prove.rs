//! Answers to questions about the present block.

use super::Bounds;
use crate::graph::analysis::range::Range;
use crate::graph::instruction::{Operand, Test, Value};
use crate::machine::{Comparison, Ty};

/// How many values one search may visit.
const FUEL: u32 = 24;

impl Bounds<'_> {
    /// Whether `test` holds here, if that is known.
    pub fn outcome(&self, test: Test) -> Option<bool> {
        let repeated = self.repeated(test).or_else(|| self.repeated(test.swapped()?));
        if repeated.is_some() || self.function.compares_floats(test) {
            return repeated;
        }
        self.repeated(test.negated()).map(|holds| !holds).or_else(|| {
            (self.function.ty(test.left) == Ty::Int).then_some(())?;
            let by_ranges = self.range(test.left).compare(test.comparison, self.range(test.right));
            if by_ranges.is_some() || test.left.as_value().and(test.right.as_value()).is_none() {
                return by_ranges;
            }
            if self.proves(test) {
                Some(true)
            } else {
                self.proves(test.negated()).then_some(false)
            }
        })
    }

    pub(super) fn repeated(&self, test: Test) -> Option<bool> {
        let &(holds, from) = self.outcomes.get(&test)?;
        self.nest.dominators.dominates(from, self.block).then_some(holds)
    }

    fn proves(&self, Test { comparison, left, right }: Test) -> bool {
        match comparison {
            Comparison::Lt => self.is_at_most(left, right, -1),
            Comparison::Le => self.is_at_most(left, right, 0),
            Comparison::Gt => self.is_at_most(right, left, -1),
            Comparison::Ge => self.is_at_most(right, left, 0),
            Comparison::Ne => self.is_at_most(left, right, -1) || self.is_at_most(right, left, -1),
            Comparison::Below => self.range(left).is_natural() && self.is_at_most(left, right, -1),
            Comparison::Eq | Comparison::NotBelow => false,
        }
    }

    /// Whether `lesser <= greater + slack` is known.
    pub(super) fn is_at_most(&self, lesser: Operand, greater: Operand, slack: i128) -> bool {
        let floor = i128::from(self.range(greater).low);
        let (term, number) =
            self.as_exact_sum(greater).map_or((greater, 0), |(term, it)| (term.into(), it));
        let is_goal = |operand: Operand, slack: i128| {
            operand == greater && slack >= 0
                || operand == term && slack + i128::from(number) >= 0
                || i128::from(self.range(operand).high) <= floor + slack
        };
        self.search(lesser, slack, &is_goal, &mut { FUEL })
    }

    /// Climbs from `operand` to greater values, spending `slack` on the way.
    fn search(
        &self,
        operand: Operand,
        slack: i128,
        is_goal: &dyn Fn(Operand, i128) -> bool,
        fuel: &mut u32,
    ) -> bool {
        if is_goal(operand, slack) {
            return true;
        }
        let Operand::Value(value) = operand else { return false };
        let at = |index: u32| &self.inequalities[index as usize];
        let noted = std::iter::successors(self.latest[value].map(at), |it| it.previous.map(at));
        // A sum that wraps round from the top is only the smaller for it.
        let sum =
            self.as_sum(operand).filter(|it| it.1 >= 0).or_else(|| self.as_exact_sum(operand));
        let steps = sum.map(|(term, number)| (term, number.into())).into_iter();
        for (greater, cost) in steps.chain(noted.map(|it| (it.greater, it.slack))) {
            let Some(left) = fuel.checked_sub(1) else { break };
            *fuel = left;
            if self.search(greater.into(), slack - cost, is_goal, fuel) {
                return true;
            }
        }
        false
    }

    /// The value and the literal that `operand` is the sum of, if that cannot have wrapped.
    pub(super) fn as_exact_sum(&self, operand: Operand) -> Option<(Value, i64)> {
        self.as_sum(operand).filter(|&(term, number)| {
            self.range(term.into()).checked_add(Range::only(number)).is_some()
        })
    }
}
