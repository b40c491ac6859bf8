//! C functions on the process and the file system.
//!
//! Texts from compiled code end in a zero and buffers have their stated capacity: each `unsafe`
//! here rests on that.

use core::ffi::{CStr, c_char, c_int};

use crate::bytes::copy_out;
use crate::channels::{LAST_ERROR, failure};
use crate::global::Global;
use crate::{fatal, libc, settings};

static ARGUMENTS: Global<&[*const c_char]> = Global::new(&[]);

pub fn set_arguments(arguments: &'static [*const c_char]) {
    ARGUMENTS.set(arguments);
}

fn outcome(status: c_int) -> i64 {
    if status == 0 { 0 } else { failure(libc::errno()) }
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_exit(status: i64) -> ! {
    fatal::exit(status as i32)
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_argument_count() -> usize {
    ARGUMENTS.get().len()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_argument(index: usize, buffer: *mut u8, capacity: usize) -> i64 {
    let Some(&argument) = ARGUMENTS.get().get(index) else { return failure(libc::NO_ENTRY) };
    // SAFETY: an argument ends in a zero.
    unsafe { copy_out(CStr::from_ptr(argument).to_bytes(), buffer, capacity) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_environment(
    name: *const c_char,
    buffer: *mut u8,
    capacity: usize,
) -> i64 {
    // SAFETY: see above.
    unsafe {
        settings::variable(CStr::from_ptr(name))
            .map_or_else(|| failure(libc::NO_ENTRY), |value| copy_out(value, buffer, capacity))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_last_error(buffer: *mut u8, capacity: usize) -> i64 {
    let text = libc::strerror(LAST_ERROR.get());
    // SAFETY: `strerror` gives text that ends in a zero.
    unsafe { copy_out(CStr::from_ptr(text).to_bytes(), buffer, capacity) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_file_exists(path: *const c_char) -> i64 {
    // SAFETY: see above.
    outcome(unsafe { libc::access(path, 0) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_remove(path: *const c_char) -> i64 {
    // SAFETY: see above.
    outcome(unsafe { libc::unlink(path) })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_rename(from: *const c_char, to: *const c_char) -> i64 {
    // SAFETY: see above.
    outcome(unsafe { libc::rename(from, to) })
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_time() -> f64 {
    libc::clock() as f64 / 1e6
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_random_seed() -> i64 {
    let mut seed = libc::clock();
    // SAFETY: the buffer has eight bytes.
    unsafe { libc::getrandom(&raw mut seed, 8, 0) };
    seed
}
