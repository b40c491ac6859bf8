//! Ending the program, with its output written.

use core::ffi::CStr;

use crate::global::Global;
use crate::libc;

/// What must happen before the program ends. It is a variable so that those who can fail need not
/// depend on those who clean up.
pub static BEFORE_EXIT: Global<Option<fn()>> = Global::new(None);

fn clean_up() {
    if let Some(action) = BEFORE_EXIT.get() {
        BEFORE_EXIT.set(None);
        action();
    }
}

pub fn exit(status: i32) -> ! {
    clean_up();
    libc::exit(status)
}

/// Ends the program with a message and status 2.
#[cold]
pub fn stop(reason: &CStr) -> ! {
    clean_up();
    // SAFETY: the format takes the one string that it is given.
    unsafe { libc::dprintf(2, c"Fatal error: %s\n".as_ptr(), reason.as_ptr()) };
    libc::exit(2)
}

#[cold]
pub fn out_of_memory() -> ! {
    stop(c"out of memory")
}
