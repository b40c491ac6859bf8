//! Optimisation of higher-order programs, and closure conversion.
//!
//! The optimisations are correct on any program, but see the most once `name-operands` has run.

mod closure_convert;
mod hoist_static_arguments;
mod inline;
mod name_functions;
mod name_operands;
mod recognise_loops;
mod reducer;
mod shapes;
mod simplify;
mod uncurry;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .pass(name_functions::NameFunctions)
        .rewrite(name_operands::NameOperands)
        .rewrite(simplify::Simplify)
        .rewrite(inline::Inline)
        .rewrite(uncurry::Uncurry)
        .rewrite(recognise_loops::RecogniseLoops)
        .rewrite(hoist_static_arguments::HoistStaticArguments)
        .pass(closure_convert::ClosureConvert);
}
