//! The values that are not in static single assignment form.

use super::shape::Dominators;
use crate::flow::{Access, Lists, Table, Variables};
use crate::graph::block::Block;
use crate::graph::function::Function;
use crate::graph::instruction::Value;

/// The block of each assignment of each value.
pub(in crate::graph) fn assignments(function: &Function) -> Lists<Value, Block> {
    let mut pairs: Vec<_> = function.params.iter().map(|&it| (it, function.entry())).collect();
    for (block, data) in function.blocks.iter() {
        pairs.extend(data.results().map(|result| (result, block)));
    }
    Lists::new(function.values.len(), &pairs)
}

/// Marks the values that lack one assignment that is seen to dominate all their reads.
pub(in crate::graph) fn find_variables(
    function: &Function,
    dominators: &Dominators,
    assignments: &Lists<Value, Block>,
) -> Table<Value, bool> {
    let mut is_variable = function.value_table(false);
    let mut is_assigned = function.value_table(false);
    // In reverse postorder, an assignment that dominates a read has come before it.
    for block in function.block_ids() {
        function.for_each_access(block, |value, access| {
            let reaches = |to| matches!(assignments[value], [at] if dominators.dominates(at, to));
            is_variable[value] |= match access {
                Access::Write => std::mem::replace(&mut is_assigned[value], true),
                Access::Read => !(is_assigned[value] && reaches(block)),
                Access::ReadAfter(predecessor) => !reaches(predecessor),
            };
        });
    }
    is_variable
}
