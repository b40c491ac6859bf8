//! Into SSA form, and out again.

mod coalescing;
mod enter;
mod leave;

use pipeline_framework::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.pass(enter::EnterSsa).pass(leave::LeaveSsa);
}
