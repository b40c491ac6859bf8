//! Reading the user's files, and replacing them whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::TempDir;

use crate::diagnostic::{Diagnostic, Result};

/// Spans count in 32 bits, and decoding may double a file.
const SIZE_LIMIT: u64 = 256 << 20;

/// The bytes of a file, or of standard input for `-`.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut read_all = |from: &mut dyn Read| from.take(SIZE_LIMIT + 1).read_to_end(&mut bytes);
    let size = match is_standard_stream(path) {
        true => read_all(&mut io::stdin()),
        false => File::open(path).and_then(|mut file| read_all(&mut file)),
    };
    match size {
        Ok(size) if size as u64 <= SIZE_LIMIT => Ok(bytes),
        Ok(_) => Err(failure("read", path, io::Error::other("it is larger than 256 MiB"))),
        Err(error) => Err(failure("read", path, error)),
    }
}

/// The bytes of a file that need not exist.
pub(crate) fn read_if_present(path: &Path) -> Result<Option<Vec<u8>>> {
    path.exists().then(|| read(path)).transpose()
}

/// Replaces a file, or writes to standard output for `-`. A failure leaves the old file as it was.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes, 0o666).map_err(|error| failure("write", path, error))
}

/// Like [`write`], for a file that may be run.
pub(crate) fn write_executable(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes, 0o777).map_err(|error| failure("write", path, error))
}

fn replace(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    if is_standard_stream(path) {
        let mut stdout = io::stdout().lock();
        return match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
            // The reader has seen all that it wants.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result,
        };
    }
    // A device or a pipe is written to, and a link is followed: neither is replaced.
    if path.exists() && !path.is_file() {
        return fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = folder_of(&path);
    fs::metadata(folder)?;
    let mut builder = tempfile::Builder::new();
    let mut file = builder.permissions(Permissions::from_mode(mode)).tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.persist(&path)?;
    Ok(())
}

/// A private folder that goes away when it is dropped.
pub(crate) fn scratch_folder() -> Result<TempDir> {
    TempDir::with_prefix("pipeline-")
        .map_err(|error| failure("make a folder in", &std::env::temp_dir(), error))
}

/// The folder that holds `path`, which is `.` for a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn failure(action: &str, path: &Path, error: io::Error) -> Diagnostic {
    Diagnostic::plain(format!("cannot {action} `{}`: {error}", path.display()))
}
