//! From closure-converted core to the tree language, by way of continuation-passing style.
//!
//! `cps`, `defunctionalize` and `linearize` are necessary. The others optimise the first-order
//! program between the last two, where every call is known, and are correct in any order.

mod accumulate;
mod build_forwards;
mod calls;
mod choices;
mod constant_slots;
mod contify;
mod convert;
mod defunctionalize;
mod drop_dead_slots;
mod flatten;
mod heap_continuations;
mod inline_first_order;
mod linearize;
mod liveness;
mod modulo;
mod promote_records;
mod prune;
mod return_exceptions;
mod shrink;
mod shrinker;
mod slots;
mod splice;
mod static_data;
mod support;
mod thread_cases;
mod unroll_recursion;
mod writer;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .pass(convert::Cps)
        .pass(defunctionalize::Defunctionalize)
        .rewrite(shrink::Shrink)
        .rewrite(thread_cases::ThreadCases)
        .rewrite(prune::Prune)
        .rewrite(static_data::StaticData)
        .rewrite(constant_slots::ConstantSlots)
        .rewrite(drop_dead_slots::DropDeadSlots)
        .rewrite(contify::Contify)
        .rewrite(inline_first_order::InlineFirstOrder)
        .rewrite(flatten::Flatten)
        .rewrite(promote_records::PromoteRecords)
        .rewrite(return_exceptions::ReturnExceptions)
        .rewrite(accumulate::Accumulate)
        .rewrite(build_forwards::BuildForwards)
        .rewrite(unroll_recursion::UnrollRecursion)
        .rewrite(heap_continuations::HeapContinuations)
        .pass(linearize::Linearize);
}
