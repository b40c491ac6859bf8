//! The x86-64 back end: instruction selection, register allocation, encoding, ELF and linking.
//!
//! | folder | takes the program |
//! | --- | --- |
//! | `select` | from `cfg` to `x86-virtual` |
//! | `prepare` | through the passes that ready it for the allocator |
//! | `regalloc` | to `x86-coloured` |
//! | `finish` | through `x86-allocated` to `x86` |
//! | `emit` | to an object file or to assembly text |
//!
//! [`x86`] holds those languages, for passes of your own.

// Public only because the runtime uses parts that the compiler does not.
#[doc(hidden)]
#[path = "../runtime/abi.rs"]
pub mod abi;
mod convention;
mod emit;
mod finish;
mod homes;
mod link;
mod parallel;
mod prepare;
mod regalloc;
mod select;
mod target;
mod union_find;
pub mod x86;

use include_dir::include_dir;
use pipeline_framework::Registry;
use pipeline_framework::kit::CrateSource;

/// This crate's files, which `new-pass` copies into a plugin.
#[doc(hidden)]
pub static SOURCE: CrateSource = CrateSource {
    files: &[
        ("Cargo.toml", include_str!("../Cargo.toml")),
        ("build.rs", include_str!("../build.rs")),
    ],
    folders: &[
        ("src", include_dir!("$CARGO_MANIFEST_DIR/src")),
        ("runtime", include_dir!("$CARGO_MANIFEST_DIR/runtime")),
    ],
};

/// Adds the back end's passes and its target.
pub fn register(registry: &mut Registry) {
    registry
        .rewrite(select::LayOutTraces)
        .pass(select::SelectInstructions)
        .rewrite(prepare::DuplicateReturns)
        .rewrite(prepare::MergeHeapChecks)
        .rewrite(prepare::EstimateFrequencies)
        .rewrite(prepare::SplitAroundCalls)
        .rewrite(prepare::SplitLiveRanges)
        .rewrite(prepare::FoldReloads)
        .pass(regalloc::AllocateRegisters)
        .rewrite(finish::RecordRoots)
        .pass(finish::AssignRegisters)
        .rewrite(finish::ShareSlots)
        .pass(finish::PlaceFrames)
        .rewrite(finish::SkipJumps)
        .rewrite(finish::Peephole)
        .rewrite(finish::ChainBlocks)
        .rewrite(finish::AlignLoops)
        .target(target::Linux);
}
