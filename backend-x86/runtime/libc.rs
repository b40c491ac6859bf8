//! The parts of the C library that the runtime uses, for x86-64 Linux.

use core::ffi::{c_char, c_int, c_long, c_void};

pub const NO_ENTRY: c_int = 2;
pub const INTERRUPTED: c_int = 4;
pub const BAD_DESCRIPTOR: c_int = 9;
pub const SEGMENTATION_FAULT: c_int = 11;

/// `stack_t`.
#[repr(C)]
pub struct SignalStack {
    pub base: usize,
    pub flags: c_int,
    pub size: usize,
}

/// `struct sigaction`.
#[repr(C)]
pub struct SignalAction {
    pub handler: Option<extern "C" fn(c_int, &SignalInfo, &mut SignalContext)>,
    pub mask: [u64; 16],
    pub flags: c_int,
    pub restorer: usize,
}

/// The start of `siginfo_t`.
#[repr(C)]
pub struct SignalInfo {
    codes: [c_int; 4],
    pub address: usize,
}

/// The start of `ucontext_t`.
#[repr(C)]
pub struct SignalContext {
    head: [usize; 5],
    r8_to_rdx: [usize; 13],
    pub rax: usize,
    rcx_and_rsp: [usize; 2],
    pub rip: usize,
}

unsafe extern "C" {
    pub safe fn __errno_location() -> *mut c_int;
    pub safe fn calloc(count: usize, size: usize) -> *mut c_void;
    pub safe fn clock() -> c_long;
    pub safe fn close(descriptor: c_int) -> c_int;
    pub safe fn exit(status: c_int) -> !;
    pub safe fn lseek(descriptor: c_int, offset: i64, whence: c_int) -> i64;
    pub safe fn strerror(number: c_int) -> *const c_char;
    pub safe fn sysconf(name: c_int) -> c_long;

    pub fn access(path: *const c_char, mode: c_int) -> c_int;
    pub fn dprintf(descriptor: c_int, format: *const c_char, ...) -> c_int;
    pub fn free(block: *mut c_void);
    pub fn getenv(name: *const c_char) -> *const c_char;
    pub fn getrandom(buffer: *mut i64, length: usize, flags: u32) -> isize;
    pub fn madvise(address: usize, length: usize, advice: c_int) -> c_int;
    pub fn mmap(
        address: usize,
        length: usize,
        protection: c_int,
        flags: c_int,
        descriptor: c_int,
        offset: i64,
    ) -> usize;
    pub fn mprotect(address: usize, length: usize, protection: c_int) -> c_int;
    pub fn munmap(address: usize, length: usize) -> c_int;
    pub fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    pub fn read(descriptor: c_int, buffer: *mut u8, length: usize) -> isize;
    pub fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    pub fn rename(from: *const c_char, to: *const c_char) -> c_int;
    pub fn sigaction(signal: c_int, action: &SignalAction, old: usize) -> c_int;
    pub fn sigaltstack(stack: &SignalStack, old: usize) -> c_int;
    pub fn snprintf(buffer: *mut u8, size: usize, format: *const c_char, ...) -> c_int;
    pub fn strtod(text: *const c_char, end: *mut *const c_char) -> f64;
    pub fn unlink(path: *const c_char) -> c_int;
    pub fn write(descriptor: c_int, buffer: *const u8, length: usize) -> isize;
}

/// The number of the last failure.
pub fn errno() -> c_int {
    // SAFETY: the location is this thread's own, and always valid.
    unsafe { *__errno_location() }
}
