//! Passes that remove branches and jumps.

mod merge_blocks;

use pipeline_framework::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.rewrite(merge_blocks::MergeBlocks);
}
