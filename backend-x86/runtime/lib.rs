//! The runtime that every compiled program is linked with: start-up, the collector, and the C
//! functions that front ends call. `build.rs` compiles it; it needs only the C library.
//!
//! Programs have one thread, which is what makes the runtime's globals sound.

#![no_std]
#![warn(clippy::undocumented_unsafe_blocks)]

#[allow(dead_code, reason = "the compiler uses the rest")]
mod abi;
mod bytes;
mod channels;
mod entry;
mod fatal;
mod global;
mod heap;
mod libc;
mod list;
mod memory;
mod settings;
mod stack;
mod start;
mod system;

use core::ffi::{c_char, c_int};

/// Sets the heap and the stack up, and runs the program.
#[unsafe(no_mangle)]
extern "C" fn main(count: c_int, arguments: *const *const c_char) -> c_int {
    // SAFETY: the C library passes `count` arguments, which live as long as the process.
    system::set_arguments(unsafe { core::slice::from_raw_parts(arguments, count as usize) });
    fatal::BEFORE_EXIT.set(Some(|| {
        channels::flush_all();
        heap::report();
    }));
    let stack_top = stack::create();
    let nursery = heap::create(stack_top);
    if entry::run_program(stack_top, nursery) {
        fatal::exit(0)
    }
    fatal::stop(c"uncaught exception")
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    fatal::stop(c"fault in the runtime")
}
