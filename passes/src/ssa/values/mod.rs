//! Passes that find simpler ways to compute values, or find that they are not needed.

mod const_prop;
mod copy_prop;
mod divide_by_constants;
mod number_values;
mod remove_dead_code;
mod simplify_algebra;
mod sink_code;

use pipeline_framework::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry
        .rewrite(const_prop::ConstProp)
        .rewrite(copy_prop::CopyProp)
        .rewrite(divide_by_constants::DivideByConstants)
        .rewrite(number_values::NumberValues)
        .rewrite(remove_dead_code::RemoveDeadCode)
        .rewrite(simplify_algebra::SimplifyAlgebra)
        .rewrite(sink_code::SinkCode);
}
