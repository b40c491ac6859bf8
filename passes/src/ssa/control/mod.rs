//! Passes that remove branches and jumps.

mod convert_ifs;
mod merge_blocks;
mod remove_checks;
mod remove_dead_branches;
mod thread_jumps;

use pipeline_framework::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry
        .rewrite(convert_ifs::ConvertIfs)
        .rewrite(merge_blocks::MergeBlocks)
        .rewrite(remove_checks::RemoveChecks)
        .rewrite(remove_dead_branches::RemoveDeadBranches)
        .rewrite(thread_jumps::ThreadJumps);
}
