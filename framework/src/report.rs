//! Diagnostics joined to the text that they point at, and how they are shown.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use crate::diagnostic::Diagnostic;
use crate::source::{Location, Sources};
use crate::span::Span;

/// A diagnostic that no longer needs its [`Sources`].
#[derive(Clone, Debug)]
pub(crate) struct Report {
    pub severity: Severity,
    diagnostic: Diagnostic,
    /// The diagnostic's own place first, if it has one.
    marks: Vec<Mark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Warning,
    Error,
    /// An error in the command line.
    Usage,
}

#[derive(Clone, Debug)]
struct Mark {
    location: Location,
    range: Range<usize>,
    label: Option<String>,
    is_primary: bool,
}

impl Report {
    pub fn error(diagnostic: Diagnostic, sources: &Sources) -> Report {
        let mark = |span: Span, label: Option<&String>| {
            let location = sources.locate(span)?;
            let range = location.file.range(span);
            let is_primary = span == diagnostic.span();
            Some(Mark { location, range, label: label.cloned(), is_primary })
        };
        let (own, others): (Vec<_>, Vec<_>) =
            diagnostic.labels().iter().partition(|(span, _)| *span == diagnostic.span());
        let primary = mark(diagnostic.span(), own.first().map(|(_, text)| text));
        let labels = own.iter().skip(1).chain(&others);
        let labels = labels.filter_map(|(span, text)| mark(*span, Some(text)));
        let marks = primary.into_iter().chain(labels).collect();
        Report { severity: Severity::Error, diagnostic, marks }
    }

    pub fn warning(diagnostic: Diagnostic, sources: &Sources) -> Report {
        Report { severity: Severity::Warning, ..Report::error(diagnostic, sources) }
    }

    /// An error that points at no text.
    pub fn unplaced(diagnostic: Diagnostic) -> Report {
        Report { severity: Severity::Error, diagnostic, marks: Vec::new() }
    }

    pub fn usage(diagnostic: Diagnostic) -> Report {
        Report { severity: Severity::Usage, ..Report::unplaced(diagnostic) }
    }

    pub fn location(&self) -> Option<&Location> {
        self.marks.first().map(|mark| &mark.location)
    }

    /// `error: LINE:COLUMN: message`, on one line.
    pub fn one_line(&self) -> String {
        let place = self.location().map(|at| format!("{}:{}: ", at.line, at.column));
        let message = self.diagnostic.message().replace('\n', " ");
        format!("{}: {}{message}", self.level(), place.unwrap_or_default())
    }

    /// The message, the marked source and the notes, with a final newline.
    pub fn render(&self, in_colour: bool) -> String {
        let level = if self.severity == Severity::Warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(self.diagnostic.message()));
        for marks in self.marks.chunk_by(|a, b| a.location.file.name() == b.location.file.name()) {
            group = group.element(snippet(marks));
        }
        group =
            group.elements(self.diagnostic.notes().iter().map(|note| Level::NOTE.message(note)));
        let renderer = if in_colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n"
    }

    pub fn to_json(&self) -> Value {
        let place = |Mark { location, label, .. }: &Mark| {
            let (file, line, column) = (location.file.name(), location.line, location.column);
            json!({ "file": file, "line": line, "column": column, "label": label })
        };
        let at = self.location();
        json!({
            "version": 1,
            "level": self.level(),
            "message": self.diagnostic.message(),
            "file": at.map(|at| at.file.name()),
            "line": at.map(|at| at.line),
            "column": at.map(|at| at.column),
            "labels": self.marks.iter().filter(|it| it.label.is_some()).map(place).collect::<Value>(),
            "notes": self.diagnostic.notes(),
            "rendered": self.render(false),
        })
    }

    fn level(&self) -> &'static str {
        if self.severity == Severity::Warning { "warning" } else { "error" }
    }
}

/// The lines of one file from the first of `marks` to the last.
fn snippet(marks: &[Mark]) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let first = marks.iter().min_by_key(|mark| mark.range.start).expect("a chunk is not empty");
    let text = first.location.file.text();
    let start = text[..first.range.start].rfind('\n').map_or(0, |newline| newline + 1);
    let last = marks.iter().map(|mark| mark.range.end).fold(start, usize::max);
    let end = text[last..].find('\n').map_or(text.len(), |newline| last + newline + 1);
    let annotations = marks.iter().map(|mark| {
        let kind = if mark.is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
        kind.span(mark.range.start - start..mark.range.end - start).label(mark.label.as_deref())
    });
    Snippet::source(&text[start..end])
        .path(first.location.file.name())
        .line_start(first.location.line as usize)
        .annotations(annotations)
}
