//! Passes that find simpler ways to compute values, or find that they are not needed.

mod const_prop;
mod copy_prop;
mod remove_dead_code;

use pipeline_framework::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry
        .rewrite(const_prop::ConstProp)
        .rewrite(copy_prop::CopyProp)
        .rewrite(remove_dead_code::RemoveDeadCode);
}
