//! The passes on `x86-virtual`, which ready the code for the register allocator.

mod calls;
mod duplicate_returns;
mod fold_reloads;
mod frequencies;
mod heap_checks;
mod live_ranges;

pub(crate) use calls::SplitAroundCalls;
pub(crate) use duplicate_returns::DuplicateReturns;
pub(crate) use fold_reloads::FoldReloads;
pub(crate) use frequencies::EstimateFrequencies;
pub(crate) use heap_checks::MergeHeapChecks;
pub(crate) use live_ranges::SplitLiveRanges;
