//! Buffered input and output. Channels are numbered, the standard ones 0, 1 and 2.

use core::ffi::{c_char, c_int};

use crate::global::Global;
use crate::list::List;
use crate::{fatal, libc};

const BUFFER: usize = 64 << 10;
const FAILED: i64 = -2;
const FROM_START: c_int = 0;
const FROM_HERE: c_int = 1;
const FROM_END: c_int = 2;

/// The C error number of the last failure.
pub static LAST_ERROR: Global<c_int> = Global::new(0);

/// Every channel so far, null once closed. Numbers are never reused.
static CHANNELS: Global<List<*mut Channel>> = Global::new(List::new());

type Result<T> = core::result::Result<T, c_int>;

/// A file and its buffer, which holds either input or output in `start..end`.
struct Channel {
    descriptor: c_int,
    is_output: bool,
    start: usize,
    end: usize,
    /// The position in the file of the first byte that is not yet read or written.
    position: i64,
    buffer: [u8; BUFFER],
}

/// Records why a function failed, and gives the result that says so.
pub fn failure(number: c_int) -> i64 {
    LAST_ERROR.set(number);
    FAILED
}

/// The result of a system call, tried again when a signal interrupts it.
fn system_call(mut call: impl FnMut() -> i64) -> Result<i64> {
    loop {
        match call() {
            result if result >= 0 => return Ok(result),
            _ if libc::errno() != libc::INTERRUPTED => return Err(libc::errno()),
            _ => {}
        }
    }
}

impl Channel {
    fn flush(&mut self) -> Result<i64> {
        while self.is_output && self.start < self.end {
            let pending = &self.buffer[self.start..self.end];
            // SAFETY: the pointer and length are those of a slice.
            let write = || unsafe { libc::write(self.descriptor, pending.as_ptr(), pending.len()) };
            self.start += system_call(|| write() as i64)? as usize;
        }
        (self.start, self.end) = (0, 0);
        Ok(0)
    }

    #[inline]
    fn write(&mut self, mut bytes: &[u8]) -> Result<i64> {
        self.is_output = true;
        self.position += bytes.len() as i64;
        while bytes.len() > BUFFER - self.end {
            let (now, later) = bytes.split_at(BUFFER - self.end);
            self.buffer[self.end..].copy_from_slice(now);
            (self.end, bytes) = (BUFFER, later);
            self.flush()?;
        }
        self.buffer[self.end..][..bytes.len()].copy_from_slice(bytes);
        self.end += bytes.len();
        Ok(0)
    }

    /// The input that is ready: empty only at the end of the file.
    fn fill(&mut self) -> Result<&[u8]> {
        if self.start == self.end {
            let (descriptor, buffer) = (self.descriptor, self.buffer.as_mut_ptr());
            // SAFETY: the pointer and length are those of the buffer.
            let count = system_call(|| unsafe { libc::read(descriptor, buffer, BUFFER) } as i64)?;
            (self.start, self.end) = (0, count as usize);
        }
        Ok(&self.buffer[self.start..self.end])
    }

    fn consume(&mut self, count: usize) {
        self.start += count;
        self.position += count as i64;
    }

    fn seek(&mut self, offset: i64, whence: c_int) -> Result<i64> {
        self.flush()?;
        self.position = system_call(|| libc::lseek(self.descriptor, offset, whence))?;
        Ok(self.position)
    }
}

fn channels() -> &'static mut List<*mut Channel> {
    // SAFETY: each C function borrows the list for a moment, and none calls another.
    let channels = unsafe { CHANNELS.borrow() };
    if channels.is_empty() {
        (0..3).for_each(|descriptor| channels.push(new_channel(descriptor)));
    }
    channels
}

fn new_channel(descriptor: c_int) -> *mut Channel {
    // SAFETY: zeros make a valid, empty channel.
    let channel = unsafe { libc::calloc(1, size_of::<Channel>()).cast::<Channel>().as_mut() };
    let channel = channel.unwrap_or_else(|| fatal::out_of_memory());
    channel.descriptor = descriptor;
    channel.position = libc::lseek(descriptor, 0, FROM_HERE).max(0);
    channel
}

#[inline]
fn with_channel(number: usize, action: impl FnOnce(&mut Channel) -> Result<i64>) -> i64 {
    // SAFETY: an entry is null or a channel that nothing else is using.
    let channel = channels().get(number).and_then(|channel| unsafe { channel.as_mut() });
    channel.ok_or(libc::BAD_DESCRIPTOR).and_then(action).unwrap_or_else(failure)
}

pub fn flush_all() {
    for number in 0..channels().len() {
        pipeline_flush(number);
    }
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_flush(number: usize) -> i64 {
    let is_closed = channels().get(number).is_none_or(|channel| channel.is_null());
    if is_closed { 0 } else { with_channel(number, Channel::flush) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_write(
    number: usize,
    bytes: *const u8,
    offset: usize,
    length: usize,
) -> i64 {
    // SAFETY: compiled code has checked the range.
    let bytes = unsafe { core::slice::from_raw_parts(bytes.add(offset), length) };
    with_channel(number, |channel| channel.write(bytes))
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_write_byte(number: usize, byte: i64) -> i64 {
    with_channel(number, |channel| channel.write(&[byte as u8]))
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_write_int(number: usize, value: i64) -> i64 {
    let mut text = [b'-'; 20];
    let (mut rest, mut start) = (value.unsigned_abs(), text.len());
    while rest > 0 || start == text.len() {
        start -= 1;
        text[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    with_channel(number, |channel| channel.write(&text[start - usize::from(value < 0)..]))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_read(
    number: usize,
    bytes: *mut u8,
    offset: usize,
    length: usize,
) -> i64 {
    with_channel(number, |channel| {
        let ready = if length == 0 { &[] } else { channel.fill()? };
        let count = ready.len().min(length);
        // SAFETY: compiled code has checked the range.
        unsafe { bytes.add(offset).copy_from(ready.as_ptr(), count) };
        channel.consume(count);
        Ok(count as i64)
    })
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_peek_byte(number: usize) -> i64 {
    with_channel(number, |channel| Ok(channel.fill()?.first().map_or(-1, |&byte| byte.into())))
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_line_length(number: usize) -> i64 {
    with_channel(number, |channel| {
        let line = channel.fill()?.split_inclusive(|&byte| byte == b'\n').next();
        Ok(line.map_or(0, |line| line.len() as i64))
    })
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_read_byte(number: usize) -> i64 {
    with_channel(number, |channel| {
        let Some(&byte) = channel.fill()?.first() else { return Ok(-1) };
        channel.consume(1);
        Ok(byte.into())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pipeline_open(path: *const c_char, flags: i64, permissions: i64) -> i64 {
    // SAFETY: the path ends in a zero.
    let opened =
        system_call(|| unsafe { libc::open(path, flags as c_int, permissions as c_int) }.into());
    opened.map_or_else(failure, |descriptor| {
        let channels = channels();
        channels.push(new_channel(descriptor as c_int));
        channels.len() as i64 - 1
    })
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_close(number: usize) -> i64 {
    let flushed = pipeline_flush(number);
    if let Some(entry) = channels().get_mut(number).filter(|entry| !entry.is_null()) {
        let channel = core::mem::take(entry);
        // SAFETY: the channel came from `calloc`, and its one entry is now null.
        unsafe {
            libc::close((*channel).descriptor);
            libc::free(channel.cast());
        }
    }
    flushed
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_seek(number: usize, position: i64) -> i64 {
    with_channel(number, |channel| channel.seek(position, FROM_START).map(|_| 0))
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_position(number: usize) -> i64 {
    with_channel(number, |channel| Ok(channel.position))
}

#[unsafe(no_mangle)]
extern "C" fn pipeline_channel_length(number: usize) -> i64 {
    with_channel(number, |channel| {
        let here = system_call(|| libc::lseek(channel.descriptor, 0, FROM_HERE))?;
        let length = system_call(|| libc::lseek(channel.descriptor, 0, FROM_END))?;
        system_call(|| libc::lseek(channel.descriptor, here, FROM_START)).map(|_| length)
    })
}
