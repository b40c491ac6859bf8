//! From what a functional front end writes to monomorphic code that tests one value at a time.

mod compile_matches;
mod derive_comparisons;
mod desugar;
mod drop_unused;
mod matching;
mod monomorphise;
mod share_generic_effects;
mod split_groups;
mod tie_knots;
mod warn_matches;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .pass(desugar::Desugar)
        .rewrite(warn_matches::WarnMatches)
        .rewrite(drop_unused::DropUnused)
        .pass(compile_matches::CompileMatches)
        .rewrite(share_generic_effects::ShareGenericEffects)
        .pass(monomorphise::Monomorphise)
        .pass(derive_comparisons::DeriveComparisons)
        .rewrite(split_groups::SplitGroups)
        .pass(tie_knots::TieKnots);
}
