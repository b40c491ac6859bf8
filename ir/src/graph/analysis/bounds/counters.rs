//! The facts that hold of a loop's counters on every trip.
//!
//! A counter that never wraps stays on one side of its start. There are two ways to know that it
//! does not: a test stops it in time, or its steps are so short that no machine would last.

use super::Bounds;
use crate::graph::analysis::nest::Counter;
use crate::graph::analysis::range::Range;
use crate::graph::analysis::shape::Loop;
use crate::graph::instruction::{Operand, Value};

/// No loop makes this many trips: they would take years at one a cycle.
const MOST_TRIPS: i64 = 1 << 58;

impl Bounds<'_> {
    pub(super) fn learn_from_counters(&mut self, around: Loop) {
        let (function, nest) = (self.function, self.nest);
        let Some(entry) = nest.entry(around) else { return };
        // The test that let control into the loop is of values that the loop does not change.
        self.learn_from_edge(entry);
        let counters = nest.counters(function, around);
        for phi in &function[self.block].phis {
            let Some(start) = phi.operand_from(entry) else { continue };
            let counter = counters.iter().find(|it| it.value == phi.result);
            let stride = counter
                .map(|it| self.range(it.step))
                .or_else(|| nest.stride(function, around, phi));
            let Some(stride) = stride else { continue };
            let reach =
                counter.and_then(|it| self.reach(it, stride)).or_else(|| self.drift(start, stride));
            let cap =
                counter.filter(|it| it.falls() || stride.is_natural()).and_then(|it| self.cap(it));
            if let Some(reach) = reach {
                self.ranges[phi.result] = reach;
                self.learn_from_counter(phi.result, start, stride, cap);
            }
        }
    }

    /// The values that a counter takes, if its limit stops it before it wraps.
    fn reach(&self, counter: &Counter, stride: Range) -> Option<Range> {
        let limit = counter.limit.filter(|_| counter.falls() || stride.is_natural())?;
        let passing = self.range(limit.bound).checked_add(Range::only(limit.margin()?))?;
        let start = self.range(counter.start);
        let ends = if limit.is_ahead { passing } else { passing.checked_add(stride)? };
        let reach = match counter.falls() {
            true => Range::new(start.low.min(ends.low), start.high),
            false => Range::new(start.low, start.high.max(ends.high)),
        };
        (!limit.is_ahead || reach.checked_add(stride).is_some()).then_some(reach)
    }

    /// The values that a counter takes, if it has no time to wrap.
    fn drift(&self, start: Operand, stride: Range) -> Option<Range> {
        self.range(start).checked_add(stride.checked_mul(Range::new(0, MOST_TRIPS))?)
    }

    /// A bound, and a number to add to it, that the counter never goes beyond if it does not wrap.
    fn cap(&self, counter: &Counter) -> Option<(Operand, i128)> {
        let (bound, overshoot) = (counter.limit?.bound, i128::from(counter.overshoot()?));
        let starts_within = match counter.falls() {
            true => self.is_at_most(bound, counter.start, -overshoot),
            false => self.is_at_most(counter.start, bound, overshoot),
        };
        starts_within.then_some((bound, overshoot))
    }

    fn learn_from_counter(
        &mut self,
        value: Value,
        start: Operand,
        stride: Range,
        cap: Option<(Operand, i128)>,
    ) {
        if stride.low >= 0 {
            self.relate(start, value.into(), 0);
            cap.into_iter()
                .for_each(|(bound, overshoot)| self.relate(value.into(), bound, overshoot));
        } else if stride.high <= 0 {
            self.relate(value.into(), start, 0);
            cap.into_iter()
                .for_each(|(bound, overshoot)| self.relate(bound, value.into(), -overshoot));
        }
    }
}
