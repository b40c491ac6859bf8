//! The passes, one a file. Their order is written in `pipeline.toml` alone.

mod abstract_variables;
mod check_scope;
mod choose_strategy;
mod lift_lambdas;
mod name_operators;
mod remove_let;

use pipeline_framework::Registry;

pub fn register(registry: &mut Registry) {
    registry
        .rewrite(check_scope::CheckScope)
        .pass(choose_strategy::ChooseStrategy)
        .pass(remove_let::RemoveLet)
        .pass(lift_lambdas::LiftLambdas)
        .pass(name_operators::NameOperators)
        .pass(abstract_variables::AbstractVariables);
}
