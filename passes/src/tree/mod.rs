//! From trees of statements and expressions to control-flow graphs.

mod basic_blocks;
mod canonicalize;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry.pass(canonicalize::Canonicalize).pass(basic_blocks::BasicBlocks);
}
