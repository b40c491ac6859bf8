//! Passes that make each trip round a loop cheaper.

mod hoist_invariants;
mod merge_counters;
mod rebase_counters;
mod reduce_strength;
mod rotate;
mod unroll;
mod version;

use pipeline_framework::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry
        .rewrite(hoist_invariants::HoistInvariants)
        .rewrite(merge_counters::MergeCounters)
        .rewrite(rebase_counters::RebaseCounters)
        .rewrite(reduce_strength::ReduceStrength)
        .rewrite(rotate::RotateLoops)
        .rewrite(unroll::UnrollLoops)
        .rewrite(version::VersionLoops);
}
