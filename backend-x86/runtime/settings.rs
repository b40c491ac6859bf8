//! What the environment asks of the runtime.

use core::ffi::CStr;

use crate::libc;

pub fn variable(name: &CStr) -> Option<&'static [u8]> {
    // SAFETY: the name ends in a zero, and so does a value, which nothing here ever changes.
    unsafe {
        let value = libc::getenv(name.as_ptr());
        (!value.is_null()).then(|| CStr::from_ptr(value).to_bytes())
    }
}

/// Whether the variable is set to anything but nothing or `0`.
pub fn switch(name: &CStr) -> bool {
    variable(name).is_some_and(|value| !matches!(value, b"" | b"0"))
}

/// The variable's value in bytes, where it gives a number of mebibytes.
pub fn mebibytes(name: &CStr) -> Option<usize> {
    Some(leading_number(variable(name)?)?.min(1 << 24) << 20)
}

/// The memory of this machine, or of this container if that is less.
pub fn available_memory() -> usize {
    const PAGE_SIZE: i32 = 30;
    const PHYSICAL_PAGES: i32 = 85;
    let machine = (libc::sysconf(PAGE_SIZE) * libc::sysconf(PHYSICAL_PAGES)) as usize;
    let mut text = [0; 32];
    // SAFETY: the path ends in a zero, and the buffer has the length given. Failures read nothing.
    unsafe {
        let descriptor = libc::open(c"/sys/fs/cgroup/memory.max".as_ptr(), 0);
        libc::read(descriptor, text.as_mut_ptr(), text.len());
        libc::close(descriptor);
    }
    leading_number(&text).map_or(machine, |container| container.min(machine))
}

fn leading_number(text: &[u8]) -> Option<usize> {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit());
    let number = digits.fold(0usize, |number, digit| {
        number.saturating_mul(10).saturating_add(usize::from(digit - b'0'))
    });
    (number > 0).then_some(number)
}
