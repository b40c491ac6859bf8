//! Passes that remove loads, stores, allocations and write barriers.

mod drop_barriers;
mod eliminate_loads;
mod propagate_globals;
mod remove_dead_stores;
mod replace_scalars;

use pipeline_framework::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry
        .rewrite(drop_barriers::DropBarriers)
        .rewrite(eliminate_loads::EliminateLoads)
        .rewrite(propagate_globals::PropagateGlobals)
        .rewrite(remove_dead_stores::RemoveDeadStores)
        .rewrite(replace_scalars::ReplaceScalars);
}
