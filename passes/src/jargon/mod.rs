//! A second back end for Slang: down through three stack machines to loaded Jargon code.

mod assign_locations;
mod flatten;
mod load;
mod number_labels;
mod outline_scopes;
mod stack_code;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .pass(stack_code::StackCode)
        .pass(flatten::Flatten)
        .rewrite(outline_scopes::OutlineScopes)
        .rewrite(number_labels::NumberLabels)
        .pass(assign_locations::AssignLocations)
        .pass(load::Load);
}
