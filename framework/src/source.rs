//! The text of every file that a compilation has read.

use std::sync::{Arc, PoisonError, RwLock};

use crate::encoding::{Decoded, decode};
use crate::span::Span;

/// One file's text, and its place in the offset space of spans.
#[derive(Debug)]
pub struct SourceFile {
    name: String,
    text: String,
    start: u32,
    line_starts: Vec<u32>,
    is_library: bool,
    is_latin1: bool,
}

impl SourceFile {
    /// The path as the user wrote it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text, without a byte-order mark, and with each line ended by `\n` alone.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes that a string literal written as `text` in this file stands for.
    ///
    /// They are the UTF-8 of `text`, unless the file was saved in Latin-1.
    pub fn literal_bytes(&self, text: &str) -> Vec<u8> {
        match self.is_latin1 {
            true => text.chars().map(|character| character as u8).collect(),
            false => text.as_bytes().to_vec(),
        }
    }

    /// Whether the file is part of a front end's library rather than the user's program.
    pub fn is_library(&self) -> bool {
        self.is_library
    }

    /// The span of a byte range of [`text`](Self::text).
    pub fn span(&self, range: std::ops::Range<usize>) -> Span {
        Span::new(self.start + range.start as u32, self.start + range.end as u32)
    }

    /// The byte range of a span that starts in this file, cut to fit the text.
    pub(crate) fn range(&self, span: Span) -> std::ops::Range<usize> {
        let offset = |at: u32| self.text.floor_char_boundary((at - self.start) as usize);
        offset(span.start)..offset(span.end.max(span.start))
    }
}

/// Where a span starts, as people count.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Location {
    /// The file.
    pub file: Arc<SourceFile>,
    /// The line, from 1.
    pub line: u32,
    /// The byte within the line, from 1.
    pub column: u32,
}

/// The files of one compilation.
#[derive(Debug, Default)]
pub struct Sources {
    files: RwLock<Vec<Arc<SourceFile>>>,
}

impl Sources {
    /// Adds one of the user's files.
    pub fn add(&self, name: &str, text: &str) -> Arc<SourceFile> {
        self.insert(name, Decoded { text: text.to_owned(), is_latin1: false }, false)
    }

    /// Adds one of the user's files, as it was saved.
    pub(crate) fn add_bytes(&self, name: &str, bytes: Vec<u8>) -> Arc<SourceFile> {
        self.insert(name, decode(bytes), false)
    }

    /// Adds a file of a front end's library, which `--no-library` hides.
    pub fn add_library(&self, name: &str, text: &str) -> Arc<SourceFile> {
        self.insert(name, Decoded { text: text.to_owned(), is_latin1: false }, true)
    }

    fn insert(&self, name: &str, decoded: Decoded, is_library: bool) -> Arc<SourceFile> {
        let Decoded { text, is_latin1 } = decoded;
        let mut files = self.files.write().unwrap_or_else(PoisonError::into_inner);
        // Offset zero is kept for `Span::NONE`, and one more byte for each file's end.
        let start = files.last().map_or(1, |last| last.start + last.text.len() as u32 + 1);
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(line_ends).collect();
        let name = name.to_owned();
        let file = Arc::new(SourceFile { name, text, start, line_starts, is_library, is_latin1 });
        files.push(file.clone());
        file
    }

    /// The files, in the order that they were added.
    pub(crate) fn files(&self) -> Vec<Arc<SourceFile>> {
        self.files.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Where `span` starts, if it lies in a file.
    pub fn locate(&self, span: Span) -> Option<Location> {
        let files = self.files.read().unwrap_or_else(PoisonError::into_inner);
        let file = &files[files.partition_point(|file| file.start <= span.start).checked_sub(1)?];
        let offset = Some(span.start - file.start).filter(|&at| at as usize <= file.text.len())?;
        let line = file.line_starts.partition_point(|&start| start <= offset);
        let column = offset - file.line_starts[line - 1] + 1;
        Some(Location { file: file.clone(), line: line as u32, column })
    }

    /// Whether `span` lies in a library file.
    pub fn is_library(&self, span: Span) -> bool {
        self.locate(span).is_some_and(|location| location.file.is_library)
    }
}
