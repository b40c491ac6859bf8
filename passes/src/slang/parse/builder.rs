//! Gives the nodes that the parser builds their spans, and limits how deeply they nest.

use pipeline_framework::{Diagnostic, Result, SourceFile, Span};

/// How deeply expressions and types may nest. Every pass recurses over them.
const NESTING_LIMIT: usize = 25_000;

pub(crate) struct Builder<'a> {
    file: &'a SourceFile,
    /// The start and the depth of each node that has no parent yet.
    orphans: Vec<(usize, usize)>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(file: &'a SourceFile) -> Builder<'a> {
        Builder { file, orphans: Vec::new() }
    }

    /// The span of a new node. Its children, being built first, are the orphans within it.
    pub(super) fn node(&mut self, start: usize, end: usize) -> Result<Span> {
        let mut depth = 1;
        while let Some((_, inner)) = self.orphans.pop_if(|orphan| orphan.0 >= start) {
            depth = depth.max(inner + 1);
        }
        self.orphans.push((start, depth));
        if depth > NESTING_LIMIT {
            let message = format!("this nests more than {NESTING_LIMIT} deep");
            return Err(Diagnostic::new(self.span(start, start + 1), message));
        }
        Ok(self.span(start, end))
    }

    pub(super) fn span(&self, start: usize, end: usize) -> Span {
        self.file.span(start..end)
    }
}
