//! The standard streams and open files of an interpreted program.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::os::unix::fs::OpenOptionsExt;

use pipeline_framework::{Stop, World};

use super::args::{Args, read, write};

const STANDARD: i64 = 3;
const BAD_DESCRIPTOR: i32 = 9;
const NOT_SEEKABLE: i32 = 29;

/// The files opened so far. Channel numbers are never reused.
#[derive(Default)]
pub(super) struct Channels {
    files: Vec<Option<BufReader<File>>>,
}

impl Channels {
    /// Runs the channel function `name`. The inner error is one that the program gets to see.
    pub(super) fn call(
        &mut self,
        world: &mut World<'_>,
        name: &str,
        args: &Args<'_>,
    ) -> Result<io::Result<i64>, Stop> {
        let channel = || args.int(0);
        Ok(match name {
            "write" => {
                let bytes = read(args.range(1, args.int(2)?, args.int(3)?)?);
                self.write(world, channel()?, &bytes)
            }
            "write_byte" => self.write(world, channel()?, &[args.int(1)? as u8]),
            "write_int" => self.write(world, channel()?, args.int(1)?.to_string().as_bytes()),
            "flush" => self.writer(world, channel()?).map_or(Ok(()), Write::flush).map(|()| 0),
            "read" => {
                let target = args.range(1, args.int(2)?, args.int(3)?)?;
                self.reader(world, channel()?).and_then(|reader| {
                    let available = reader.fill_buf()?;
                    let count = available.len().min(target.len());
                    write(target, available);
                    reader.consume(count);
                    Ok(count as i64)
                })
            }
            "read_byte" | "peek_byte" => self.reader(world, channel()?).and_then(|reader| {
                let byte = reader.fill_buf()?.first().copied();
                reader.consume(usize::from(byte.is_some() && name == "read_byte"));
                Ok(byte.map_or(-1, i64::from))
            }),
            "line_length" => self.reader(world, channel()?).and_then(|reader| {
                let line = reader.fill_buf()?.split_inclusive(|&byte| byte == b'\n').next();
                Ok(line.map_or(0, |line| line.len() as i64))
            }),
            "open" => self.open(&args.text(0)?, args.int(1)? as i32, args.int(2)? as u32),
            "close" => {
                self.slot(channel()?).map(Option::take);
                Ok(0)
            }
            "seek" => {
                let position = SeekFrom::Start(args.int(1)? as u64);
                self.file(channel()?).and_then(|file| file.seek(position)).map(|_| 0)
            }
            "position" => self.file(channel()?).and_then(Seek::stream_position).map(|at| at as i64),
            "channel_length" => {
                let metadata = self.file(channel()?).and_then(|file| file.get_ref().metadata());
                metadata.map(|metadata| metadata.len() as i64)
            }
            _ => return Err(args.unknown()),
        })
    }

    fn open(&mut self, path: &str, flags: i32, permissions: u32) -> io::Result<i64> {
        let access = flags & 3;
        let mut options = OpenOptions::new();
        options.read(access != 1).write(access != 0).custom_flags(flags).mode(permissions);
        self.files.push(Some(BufReader::new(options.open(path)?)));
        Ok(self.files.len() as i64 - 1 + STANDARD)
    }

    fn slot(&mut self, channel: i64) -> Option<&mut Option<BufReader<File>>> {
        self.files.get_mut(channel.wrapping_sub(STANDARD) as usize)
    }

    fn file(&mut self, channel: i64) -> io::Result<&mut BufReader<File>> {
        let error = if channel < STANDARD { NOT_SEEKABLE } else { BAD_DESCRIPTOR };
        self.slot(channel).and_then(Option::as_mut).ok_or(io::Error::from_raw_os_error(error))
    }

    fn write(&mut self, world: &mut World<'_>, channel: i64, bytes: &[u8]) -> io::Result<i64> {
        self.writer(world, channel)?.write_all(bytes).map(|()| 0)
    }

    fn writer<'a>(
        &'a mut self,
        world: &'a mut World<'_>,
        channel: i64,
    ) -> io::Result<&'a mut dyn Write> {
        Ok(match channel {
            1 => &mut *world.stdout,
            2 => &mut *world.stderr,
            _ => self.file(channel)?.get_mut(),
        })
    }

    fn reader<'a>(
        &'a mut self,
        world: &'a mut World<'_>,
        channel: i64,
    ) -> io::Result<&'a mut dyn BufRead> {
        Ok(if channel == 0 { &mut *world.stdin } else { self.file(channel)? })
    }
}
