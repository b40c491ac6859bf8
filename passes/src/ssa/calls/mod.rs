//! Passes that remove calls, and the functions that are no longer called.

mod inline_base_cases;
mod inline_calls;
mod loop_tail_calls;
mod remove_dead_functions;

use pipeline_framework::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry
        .rewrite(inline_base_cases::InlineBaseCases)
        .rewrite(inline_calls::InlineCalls)
        .rewrite(loop_tail_calls::LoopTailCalls)
        .rewrite(remove_dead_functions::RemoveDeadFunctions);
}
