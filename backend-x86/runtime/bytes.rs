//! C functions on bytes and on the text of floats.
//!
//! Compiled code passes ranges that it has checked, in arrays that are followed by zeros up to a
//! multiple of eight bytes: each `unsafe` here rests on that.

use core::ffi::c_char;

use crate::libc;

/// Copies what fits of `text` to the buffer, and gives the length of the whole.
///
/// # Safety
/// The buffer has `capacity` bytes.
pub unsafe fn copy_out(text: &[u8], buffer: *mut u8, capacity: usize) -> i64 {
    // SAFETY: the caller's promise.
    unsafe { buffer.copy_from(text.as_ptr(), text.len().min(capacity)) };
    text.len() as i64
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_bytes_blit(
    from: *const u8,
    from_offset: usize,
    to: *mut u8,
    to_offset: usize,
    length: usize,
) {
    // SAFETY: both ranges are checked.
    unsafe { to.add(to_offset).copy_from(from.add(from_offset), length) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_bytes_fill(bytes: *mut u8, offset: usize, length: usize, byte: i64) {
    // SAFETY: the range is checked.
    unsafe { bytes.add(offset).write_bytes(byte as u8, length) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_bytes_compare(
    left: *const u64,
    left_length: usize,
    right: *const u64,
    right_length: usize,
) -> i64 {
    // Whole words can be compared: the zeros after the shorter array sort before anything.
    for index in 0..left_length.min(right_length).div_ceil(8) {
        // SAFETY: the word lies in the array or its closing zeros.
        let (left, right) = unsafe { (left.add(index).read(), right.add(index).read()) };
        if left != right {
            return left.swap_bytes().cmp(&right.swap_bytes()) as i64;
        }
    }
    left_length.cmp(&right_length) as i64
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_hash_bytes(state: u64, bytes: *const u32, length: usize) -> u64 {
    // SAFETY: the last word lies in the array or its closing zeros.
    let words = unsafe { core::slice::from_raw_parts(bytes, length.div_ceil(4)) };
    let state = words.iter().fold(state as u32, |state, word| {
        let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        (state ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64)
    });
    u64::from(state ^ length as u32)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_format_float(
    buffer: *mut u8,
    capacity: usize,
    conversion: i64,
    precision: i64,
    alternate: i64,
    value: f64,
) -> i64 {
    let conversion =
        Some(conversion as u8).filter(|letter| b"eEfFgG".contains(letter)).unwrap_or(b'f');
    // Without a width, the flag `-` does nothing.
    let format = [b'%', if alternate != 0 { b'#' } else { b'-' }, b'.', b'*', conversion, 0];
    // SAFETY: the format takes a precision and a double. Its closing zero may fall on the array's.
    unsafe {
        libc::snprintf(buffer, capacity + 1, format.as_ptr().cast(), precision as i32, value).into()
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_parse_float(text: *const c_char) -> f64 {
    // SAFETY: the text ends in a zero.
    unsafe { libc::strtod(text, core::ptr::null_mut()) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_float_length(text: *const c_char) -> i64 {
    let mut end = text;
    // SAFETY: the text ends in a zero.
    unsafe { libc::strtod(text, &raw mut end) };
    (end as usize - text as usize) as i64
}
