//! The passes after register allocation: roots, frames, and the last improvements.

mod align_loops;
mod assign_registers;
mod chain_blocks;
mod frames;
mod peephole;
mod roots;
mod share_slots;
mod skip_jumps;

pub(crate) use align_loops::AlignLoops;
pub(crate) use assign_registers::AssignRegisters;
pub(crate) use chain_blocks::ChainBlocks;
pub(crate) use frames::PlaceFrames;
pub(crate) use peephole::Peephole;
pub(crate) use roots::RecordRoots;
pub(crate) use share_slots::ShareSlots;
pub(crate) use skip_jumps::SkipJumps;
