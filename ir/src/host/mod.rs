//! The runtime's C functions, as the interpreters run them.
//!
//! Integers are 64-bit. Ranges are not checked. A function that can fail gives -2 when it does.
//!
//! | `pipeline_`… | gives |
//! | --- | --- |
//! | `write(channel, bytes, offset, length)`, `write_byte(channel, byte)`, `write_int(channel, n)`, `flush(channel)` | 0 |
//! | `read(channel, bytes, offset, length)` | how many it read: 0 at the end |
//! | `read_byte(channel)`, `peek_byte(channel)` | the byte: -1 at the end |
//! | `line_length(channel)` | how many bytes are ready, up to and including a newline: 0 at the end |
//! | `open(path, flags, permissions)` | a channel; the flags are Linux's `O_` flags |
//! | `close(channel)`, `seek(channel, position)` | 0 |
//! | `position(channel)`, `channel_length(channel)` | a count of bytes |
//! | `last_error(buffer, capacity)` | the text of the last failure † |
//! | `format_float(buffer, capacity, conversion, precision, alternate, x)` | `x` by C's `%e`, `%f` or `%g` (also upper case), with `#` if `alternate` † |
//! | `parse_float(text)`, `float_length(text)` | what C's `strtod` reads from the start of `text`, and how many bytes that takes |
//! | `bytes_blit(from, from_offset, to, to_offset, length)`, `bytes_fill(bytes, offset, length, byte)` | nothing |
//! | `bytes_compare(a, a_length, b, b_length)` | -1, 0 or 1 |
//! | `hash_bytes(state, bytes, length)` | the 32-bit MurmurHash3 state after the bytes, xor their length |
//! | `argument_count()`, `argument(index, buffer, capacity)` † | the command line |
//! | `environment(name, buffer, capacity)` † | a variable's value; fails if it is unset |
//! | `file_exists(path)`, `remove(path)`, `rename(from, to)` | 0 |
//! | `time()`, `random_seed()` | seconds of processor time; an unpredictable integer |
//! | `on_stack_overflow(immediate)` | nothing; names the exception that a full stack raises |
//! | `exit(status)` | never returns; flushes every channel |
//!
//! † Copies as much text as fits the buffer, and gives the length of the whole.
//!
//! The functions of the C maths library go by their own names.

mod args;
mod bytes;
mod channels;
mod float_text;
mod maths;

use pipeline_framework::{Stop, Symbol, World};

pub(crate) use args::Arg;
use args::Args;
use channels::Channels;

const FAILED: i64 = -2;

/// The runtime's state during one interpreted run.
#[derive(Default)]
pub(crate) struct Host {
    /// The immediate that a full stack raises, once the program has named one.
    pub(crate) stack_overflow: Option<i64>,
    channels: Channels,
    last_error: String,
}

impl Host {
    /// Calls a C function, and gives the bits of its result.
    pub(crate) fn call(
        &mut self,
        world: &mut World<'_>,
        symbol: Symbol,
        args: &[Arg<'_>],
    ) -> Result<u64, Stop> {
        let args = Args::new(symbol, args);
        let Some(name) = symbol.as_str().strip_prefix("pipeline_") else {
            return maths::call(symbol.as_str(), &args).map(f64::to_bits);
        };
        let result = match name {
            "exit" => return Err(Stop::Exit(args.int(0)? as u8)),
            "parse_float" => return Ok(float_text::parse(&args.text(0)?).0.to_bits()),
            // A clock that counts steps keeps interpreted runs repeatable.
            "time" => return Ok((world.steps as f64 * 1e-9).to_bits()),
            "random_seed" => Ok(world.steps as i64),
            "on_stack_overflow" => Ok(*self.stack_overflow.insert(args.int(0)?)),
            "float_length" => Ok(float_text::parse(&args.text(0)?).1 as i64),
            "format_float" => {
                let (conversion, precision) = (args.int(2)? as u8, args.int(3)?);
                let text =
                    float_text::format(conversion, precision, args.int(4)? != 0, args.float(5)?);
                Ok(args.copy_out(0, &text)?)
            }
            "bytes_blit" => Ok(bytes::blit(&args)?),
            "bytes_fill" => Ok(bytes::fill(&args)?),
            "bytes_compare" => Ok(bytes::compare(&args)?),
            "hash_bytes" => Ok(bytes::hash(&args)?),
            "last_error" => Ok(args.copy_out(0, &self.last_error)?),
            "argument_count" => Ok(world.args.len() as i64),
            "argument" => {
                let argument = world.args.get(args.int(0)? as usize);
                Ok(args.copy_out(1, argument.ok_or_else(|| args.misused())?)?)
            }
            "environment" => match std::env::var(args.text(0)?) {
                Ok(value) => Ok(args.copy_out(1, &value)?),
                Err(_) => Ok(FAILED),
            },
            "file_exists" => std::fs::metadata(args.text(0)?).map(|_| 0),
            "remove" => std::fs::remove_file(args.text(0)?).map(|()| 0),
            "rename" => std::fs::rename(args.text(0)?, args.text(1)?).map(|()| 0),
            _ => self.channels.call(world, name, &args)?,
        };
        let result = result.unwrap_or_else(|error| {
            let text = error.to_string();
            self.last_error = text.split(" (os error").next().unwrap_or_default().to_owned();
            FAILED
        });
        Ok(result as u64)
    }
}
