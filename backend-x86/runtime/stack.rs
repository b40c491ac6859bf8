//! The program's stack, and the guard below it that turns an overflow into an exception.

use core::ffi::c_int;

use crate::global::Global;
use crate::libc::{self, SignalAction, SignalContext, SignalInfo, SignalStack};
use crate::memory::Region;
use crate::{abi, entry, fatal, settings};

const DEFAULT_SIZE: usize = 128 << 20;
const SIGNAL_STACK: usize = 128 << 10;

static GUARD: Global<Region> = Global::new(Region::EMPTY);
static EXCEPTION: Global<Option<usize>> = Global::new(None);

/// Maps the stack, and gives its highest address.
pub fn create() -> usize {
    let size = settings::mebibytes(c"PIPELINE_STACK_MIB").unwrap_or(DEFAULT_SIZE);
    let region = Region::map(SIGNAL_STACK + abi::GUARD + size);
    let guard = Region { start: region.start + SIGNAL_STACK, size: abi::GUARD };
    GUARD.set(guard);
    // SAFETY: both ranges lie in the new region, which nothing uses yet.
    unsafe {
        libc::mprotect(guard.start, guard.size, 0);
        libc::sigaltstack(&SignalStack { base: region.start, flags: 0, size: SIGNAL_STACK }, 0);
    }
    handle_faults(Some(on_fault));
    region.end()
}

fn handle_faults(handler: Option<extern "C" fn(c_int, &SignalInfo, &mut SignalContext)>) {
    const WITH_INFO_ON_OWN_STACK: c_int = 0x0800_0004;
    let action =
        SignalAction { handler, mask: [0; 16], flags: WITH_INFO_ON_OWN_STACK, restorer: 0 };
    // SAFETY: the action is complete, and no old one is asked for.
    unsafe { libc::sigaction(libc::SEGMENTATION_FAULT, &action, 0) };
}

extern "C" fn on_fault(_: c_int, info: &SignalInfo, context: &mut SignalContext) {
    if !GUARD.get().contains(info.address) {
        // Not ours: the instruction faults again, and the default action follows.
        return handle_faults(None);
    }
    context.rax = EXCEPTION.get().unwrap_or_else(|| fatal::stop(c"stack overflow"));
    context.rip = entry::raise as *const () as usize;
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_on_stack_overflow(exception: usize) {
    EXCEPTION.set(Some(exception));
}
