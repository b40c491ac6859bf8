//! Runs another program to its end, within limits of time and output.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

/// The bytes that a program may write to each of its streams.
pub(crate) const OUTPUT_LIMIT: u64 = 512 << 20;

pub(crate) struct Finished {
    pub status: Result<ExitStatus, Limit>,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

/// Why a program was killed.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    Time,
    Output,
}

/// The streams are nameless files: unlike pipes they never fill up, and none is held open by
/// something that the program started and left behind.
pub(crate) fn run(command: &mut Command, stdin: &[u8], time: Duration) -> io::Result<Finished> {
    let mut input = tempfile::tempfile()?;
    input.write_all(stdin)?;
    input.rewind()?;
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(input).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let status = wait(command.spawn()?, time, [&stdout, &stderr])?;
    let kept = if status.is_ok() { u64::MAX } else { 1 << 20 };
    Ok(Finished { status, stdout: contents(stdout, kept)?, stderr: contents(stderr, kept)? })
}

fn wait(
    mut child: Child,
    time: Duration,
    outputs: [&File; 2],
) -> io::Result<Result<ExitStatus, Limit>> {
    let start = Instant::now();
    let is_full = |file: &File| file.metadata().is_ok_and(|it| it.len() > OUTPUT_LIMIT);
    let limit = loop {
        match child.wait_timeout(Duration::from_millis(50))? {
            Some(status) => return Ok(Ok(status)),
            None if start.elapsed() > time => break Limit::Time,
            None if outputs.into_iter().any(is_full) => break Limit::Output,
            None => {}
        }
    };
    child.kill()?;
    child.wait()?;
    Ok(Err(limit))
}

fn contents(mut file: File, at_most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(at_most).read_to_end(&mut bytes)?;
    Ok(bytes)
}
