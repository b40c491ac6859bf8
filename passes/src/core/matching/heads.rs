//! What a pattern asks of the outermost layer of a value.

use pipeline_framework::{Name, OrderedSet};
use pipeline_ir::core::poly::{Pattern, PatternKind};
use pipeline_ir::core::{Constant, Datatypes};
use pipeline_ir::machine::Double;

/// The outermost layer of a pattern that can fail.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::core) enum Head {
    Constructor(Name),
    /// The integers from one to the other, inclusive.
    Interval(i64, i64),
    /// Any other constant.
    Constant(Constant),
    /// The length of an array.
    Length(usize),
}

impl Head {
    pub(super) fn of(pattern: &Pattern) -> Option<Head> {
        Some(match &*pattern.kind {
            PatternKind::Construct { constructor, .. } => Head::Constructor(*constructor),
            PatternKind::Array { items, .. } => Head::Length(items.len()),
            PatternKind::Range { low, high } => Head::Interval(*low, *high),
            PatternKind::Const { value: Constant::Int(value) } => Head::Interval(*value, *value),
            // Adding zero makes the two zeros one.
            PatternKind::Const { value: Constant::Float(value) } => {
                Head::Constant(Constant::Float(Double::new(value.get() + 0.0)))
            }
            PatternKind::Const { value } => Head::Constant(value.clone()),
            _ => return None,
        })
    }
}

/// The arms of a switch: disjoint heads, such that each of some others is a run of them.
pub(super) struct Arms(OrderedSet<Head>);

impl Arms {
    pub(super) fn new(heads: impl Iterator<Item = Head>) -> Arms {
        let heads: OrderedSet<Head> = heads.collect();
        let mut edges: Vec<(i64, i32)> = Vec::new();
        for head in &heads {
            if let Head::Interval(low, high) = head {
                edges.extend([(*low, 1), (high + 1, -1)]);
            }
        }
        if edges.is_empty() {
            return Arms(heads);
        }
        edges.sort_unstable();
        let (mut arms, mut depth) = (OrderedSet::default(), 0);
        for (&(start, change), &(end, _)) in edges.iter().zip(&edges[1..]) {
            depth += change;
            if depth > 0 && start < end {
                arms.insert(Head::Interval(start, end - 1));
            }
        }
        Arms(arms)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The positions of the arms that make up `head`.
    pub(super) fn within(&self, head: &Head) -> std::ops::Range<usize> {
        let below = |bound| {
            self.0.partition_point(|arm| matches!(arm, Head::Interval(low, _) if *low < bound))
        };
        match head {
            Head::Interval(low, high) => below(*low)..below(high + 1),
            _ => self.0.get_index_of(head).map_or(0..0, |position| position..position + 1),
        }
    }

    /// Whether every value has an arm.
    pub(super) fn are_complete(&self, datatypes: &Datatypes) -> bool {
        match &self.0[0] {
            Head::Constant(Constant::Bool(_)) => self.len() == 2,
            Head::Constructor(name) => {
                let datatype =
                    datatypes.constructor(*name).and_then(|it| datatypes.datatype(it.datatype));
                datatype.is_some_and(|datatype| datatype.constructors.len() == self.len())
            }
            _ => false,
        }
    }

    pub(super) fn into_heads(self) -> impl Iterator<Item = Head> {
        self.0.into_iter()
    }
}
