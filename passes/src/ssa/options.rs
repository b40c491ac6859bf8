//! Reading the options that bound how much a pass copies.

use pipeline_framework::{Context, PassOption};

/// No option can make a pass copy more than this many instructions at one place.
const LARGEST: i64 = 10_000;

/// The value of an option that counts instructions.
pub(super) fn size(cx: &Context, option: &PassOption) -> usize {
    cx.integer(option).clamp(0, LARGEST) as usize
}
