//! A pipeline file as it is written.

use std::fmt;

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Deserializer, MapAccess, Visitor};
use toml::Spanned;

use crate::diagnostic::{Diagnostic, Result};
use crate::plugin::Format;
use crate::source::SourceFile;

const VERSION: i64 = 1;

pub(super) type Word = Spanned<String>;
pub(super) type Table<T> = std::collections::BTreeMap<Word, T>;
pub(super) type OptionTable = Table<toml::Value>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct File {
    version: Option<Spanned<i64>>,
    pub extends: Option<Word>,
    pub input: Option<String>,
    pub necessary_only: Option<Spanned<bool>>,
    #[serde(default)]
    pub skip: Vec<Word>,
    #[serde(default)]
    pub stage: Vec<Stage>,
    #[serde(default)]
    pub insert: Vec<Insert>,
    #[serde(default)]
    pub options: Table<OptionTable>,
    #[serde(default)]
    pub plugin: Table<Plugin>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Stage {
    pub name: Word,
    pub source: Option<Word>,
    pub passes: Vec<Spanned<Entry>>,
}

/// An item of a stage's `passes`.
pub(super) enum Entry {
    Name(String),
    Table(EntryTable),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EntryTable {
    pub pass: Option<Word>,
    pub options: Option<OptionTable>,
    pub fixpoint: Option<Vec<Spanned<Entry>>>,
    pub limit: Option<std::num::NonZeroU16>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Insert {
    pub pass: Word,
    pub after: Option<Word>,
    pub before: Option<Word>,
    #[serde(default)]
    pub options: OptionTable,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Plugin {
    pub command: Spanned<Vec<String>>,
    pub language: Word,
    /// The language that it writes, if that is another.
    pub to: Option<Word>,
    #[serde(default)]
    pub format: Format,
    pub summary: Option<String>,
    /// In seconds.
    pub timeout: Option<Spanned<f64>>,
    #[serde(default)]
    pub options: OptionTable,
    #[serde(default)]
    pub requires: Vec<String>,
    #[serde(default)]
    pub provides: Vec<String>,
    #[serde(default)]
    pub breaks: Vec<String>,
}

impl File {
    pub fn parse(source: &SourceFile) -> Result<File> {
        let misread = |error: toml::de::Error| {
            Diagnostic::new(source.span(error.span().unwrap_or(0..0)), error.message())
        };
        let parsed: Result<File> = toml::from_str(source.text()).map_err(misread);
        // A newer file may have keys that are unknown here, but its version is the thing to say.
        let version = match &parsed {
            Ok(file) => file.version.clone(),
            Err(error) => toml::from_str::<Head>(source.text()).map_err(|_| error.clone())?.version,
        };
        match version {
            Some(version) if *version.get_ref() != VERSION => {
                let message =
                    format!("cannot read version {} of pipeline files", version.get_ref());
                Err(Diagnostic::new(source.span(version.span()), message)
                    .note(format!("this compiler reads version {VERSION}")))
            }
            None if parsed.is_ok() => {
                let message = format!("a pipeline file starts with `version = {VERSION}`");
                Err(Diagnostic::new(source.span(0..0), message))
            }
            _ => parsed,
        }
    }
}

#[derive(Deserialize)]
struct Head {
    version: Option<Spanned<i64>>,
}

// An untagged enum would lose the spans within the table.
impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Entry, D::Error> {
        deserializer.deserialize_any(EntryVisitor)
    }
}

struct EntryVisitor;

impl<'de> Visitor<'de> for EntryVisitor {
    type Value = Entry;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a pass's name, `{ pass = .. }` or `{ fixpoint = [..] }`")
    }

    fn visit_str<E>(self, name: &str) -> Result<Entry, E> {
        Ok(Entry::Name(name.to_owned()))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Entry, A::Error> {
        EntryTable::deserialize(MapAccessDeserializer::new(map)).map(Entry::Table)
    }
}
