//! The ML front end: from the subset of OCaml down to core.

mod check_recursion;
mod collect_exceptions;
mod describe_exceptions;
mod expand_exception_cases;
mod expand_lazy;
mod expand_let_patterns;
mod expand_locations;
mod expand_primitives;
mod flatten;
mod formats;
mod guard_program;
#[expect(clippy::mutable_key_type, reason = "types are hashed by identity")]
mod infer;
mod known;
mod load_library;
mod locate_failures;
mod order_operands;
mod rebuild_aliases;
mod stamp_local_exceptions;
mod syntax;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .front_end("ml", syntax::parse)
        .rewrite(expand_locations::ExpandLocations)
        .rewrite(load_library::LoadLibrary)
        .pass(flatten::FlattenModules)
        .pass(infer::InferTypes)
        .rewrite(check_recursion::CheckRecursion)
        .rewrite(expand_primitives::ExpandPrimitives)
        .rewrite(rebuild_aliases::RebuildAliases)
        .rewrite(expand_lazy::ExpandLazy)
        .rewrite(expand_exception_cases::ExpandExceptionCases)
        .rewrite(expand_let_patterns::ExpandLetPatterns)
        .rewrite(locate_failures::LocateFailures)
        .rewrite(stamp_local_exceptions::StampLocalExceptions)
        .rewrite(describe_exceptions::DescribeExceptions)
        .rewrite(collect_exceptions::CollectExceptions)
        .rewrite(guard_program::GuardProgram)
        .pass(order_operands::OrderOperands);
}
