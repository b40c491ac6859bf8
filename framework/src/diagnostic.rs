//! Messages about a place in a program.

use crate::span::Span;

/// The result of anything that can find a fault in its input.
pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// An error or a warning: a message, where it applies, and what else helps to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    span: Span,
    message: String,
    labels: Vec<(Span, String)>,
    notes: Vec<String>,
}

impl Diagnostic {
    /// A message about `span`, which may be [`Span::NONE`].
    pub fn new(span: Span, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic(Box::new(Parts { span, message, labels: Vec::new(), notes: Vec::new() }))
    }

    /// Adds a remark beside a piece of the source.
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.0.labels.push((span, text.into()));
        self
    }

    /// Adds a remark below the source.
    pub fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.0.notes.push(text.into());
        self
    }

    /// Where the message applies.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The message, without labels or notes.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn labels(&self) -> &[(Span, String)] {
        &self.0.labels
    }

    pub(crate) fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// A message about no place in particular.
    pub(crate) fn plain(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Span::NONE, message)
    }

    /// Moves it to `span`.
    pub(crate) fn at(mut self, span: Span) -> Diagnostic {
        self.0.span = span;
        self
    }

    /// Puts `context` and a colon before the message.
    pub(crate) fn within(mut self, context: &str) -> Diagnostic {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Adds a note naming the one of `known` that `unknown` may be a slip for, or else all, if few.
    pub fn suggest<'a>(
        self,
        unknown: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        let known: Vec<&str> = known.into_iter().collect();
        let distances = known.iter().map(|name| (strsim::damerau_levenshtein(unknown, name), name));
        match distances.min() {
            Some((distance, name)) if distance <= unknown.len().div_ceil(3) => {
                self.note(format!("did you mean `{name}`?"))
            }
            Some(_) if known.len() <= 12 => self.note(format!("the choices: {}", known.join(", "))),
            _ => self,
        }
    }
}
