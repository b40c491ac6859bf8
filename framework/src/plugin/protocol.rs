//! What crosses between the compiler and a plugin.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::diagnostic::{Diagnostic, Result};
use crate::options::Options;
use crate::span::Span;

pub(super) const VERSION: u32 = 1;
/// Holds the options as a JSON object, in either format.
pub(super) const OPTIONS_VARIABLE: &str = "PIPELINE_OPTIONS";
/// How deeply JSON may nest. Whatever takes the value recurses over it.
const NESTING_LIMIT: usize = 400_000;

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    #[default]
    Json,
    Text,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Request {
    pub version: u32,
    pub pass: String,
    pub language: String,
    pub language_version: u32,
    pub options: Options,
    pub program: Value,
}

/// Other keys are ignored, so a request with its program changed is a reply.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Reply {
    pub version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub program: Option<Value>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<Message>,
    #[serde(default)]
    pub warnings: Vec<Message>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Message {
    message: String,
    #[serde(default)]
    span: Span,
    #[serde(default)]
    notes: Vec<String>,
}

impl From<Diagnostic> for Message {
    fn from(diagnostic: Diagnostic) -> Message {
        let (message, notes) = (diagnostic.message().to_owned(), diagnostic.notes().to_vec());
        Message { message, span: diagnostic.span(), notes }
    }
}

impl From<Message> for Diagnostic {
    fn from(Message { message, span, notes }: Message) -> Diagnostic {
        notes.into_iter().fold(Diagnostic::new(span, message), Diagnostic::note)
    }
}

pub(super) fn encode(message: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(message).expect("every key is a string")
}

pub(super) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    if depth(bytes) > NESTING_LIMIT {
        return Err(Diagnostic::plain(format!("it nests more than {NESTING_LIMIT} deep")));
    }
    let mut deserializer = serde_json::Deserializer::from_slice(bytes);
    deserializer.disable_recursion_limit();
    let message = T::deserialize(&mut deserializer).and_then(|it| deserializer.end().map(|()| it));
    message.map_err(|error| Diagnostic::plain(error.to_string()))
}

pub(super) fn check_version(version: u32) -> Result<()> {
    match version {
        VERSION => Ok(()),
        _ => Err(Diagnostic::plain(format!("its protocol version is {version}, not {VERSION}"))),
    }
}

/// The most brackets that are open at once, outside strings.
fn depth(json: &[u8]) -> usize {
    let (mut open, mut deepest, mut in_string) = (0usize, 0, false);
    let mut bytes = json.iter();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => _ = bytes.next(),
            b'[' | b'{' if !in_string => open += 1,
            b']' | b'}' if !in_string => open = open.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(open);
    }
    deepest
}
