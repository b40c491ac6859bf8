//! The Slang front end: from source text down to `sugared` core.

mod order_arguments;
mod parse;
mod print_result;
mod rename;
mod strict_logic;
mod to_core;
mod typecheck;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .front_end("slang", parse::parse)
        .pass(typecheck::Typecheck)
        .pass(strict_logic::StrictLogic)
        .pass(print_result::PrintResult)
        .rewrite(order_arguments::OrderArguments)
        .rewrite(rename::Rename)
        .pass(to_core::ToCore);
}
