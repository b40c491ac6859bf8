//! The files of one program, and how they become its first IR.

use std::path::{Path, PathBuf};

use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::program::Program;
use crate::registry::Registry;
use crate::{files, ir_file};

/// The extension of printed IR.
pub(crate) const IR: &str = "ir";

/// The contents of a program's files. Standard input is read once, and may be parsed many times.
pub(crate) struct Input {
    /// A front end's extension, or [`IR`].
    pub kind: String,
    files: Vec<(String, Vec<u8>)>,
}

impl Input {
    /// Reads files of one kind: `lang`, or else their extension.
    pub fn read(registry: &Registry, paths: &[PathBuf], lang: Option<&str>) -> Result<Input> {
        let kind_of = |path| {
            let written = extension(path);
            Input::kinds(registry).find(|it| it.eq_ignore_ascii_case(written)).unwrap_or(written)
        };
        let kind = lang.unwrap_or_else(|| kind_of(&paths[0]));
        let read = |path: &PathBuf| {
            let is_stdin = files::is_standard_stream(path);
            let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
            Ok((name, files::read(path)?))
        };
        let files = paths.iter().map(read).collect::<Result<_>>()?;
        if !Input::kinds(registry).any(|known| known == kind) {
            let message = format!("cannot tell the language of `{}`", paths[0].display());
            let kinds: Vec<&str> = Input::kinds(registry).collect();
            return Err(Diagnostic::plain(message).note(format!(
                "its extension, or `--lang`, must be one of: {}",
                kinds.join(", ")
            )));
        }
        if let Some(other) = paths.iter().find(|path| lang.is_none() && kind_of(path) != kind) {
            let (first, other) = (paths[0].display(), other.display());
            return Err(Diagnostic::plain(format!("`{first}` and `{other}` differ in language")));
        }
        if kind == IR && paths.len() > 1 {
            return Err(Diagnostic::plain("an `.ir` file is a whole program: give only one"));
        }
        Ok(Input { kind: kind.to_owned(), files })
    }

    /// A program that is in no file. `kind` is one of [`kinds`](Self::kinds).
    pub fn from_text(name: &str, kind: &str, text: &str) -> Input {
        Input { kind: kind.to_owned(), files: vec![(name.to_owned(), text.into())] }
    }

    pub fn without_folders(mut self) -> Input {
        for (name, _) in &mut self.files {
            name.drain(..name.rfind('/').map_or(0, |slash| slash + 1));
        }
        self
    }

    pub fn kinds(registry: &Registry) -> impl Iterator<Item = &'static str> {
        registry.front_ends.keys().copied().chain([IR])
    }

    /// The name of the last file without its folder and extension, which names the program.
    pub fn stem(&self) -> &str {
        let stem = self.files.last().and_then(|(name, _)| Path::new(name).file_stem()?.to_str());
        stem.filter(|&stem| stem != "<stdin>").unwrap_or("program")
    }

    /// Parses the files into `cx`. Printed IR is checked too, as passes assume valid input.
    pub fn parse(&self, registry: &Registry, cx: &Context) -> Result<Program> {
        let add = |(name, bytes): &(String, Vec<u8>)| cx.sources().add_bytes(name, bytes.clone());
        let files: Vec<_> = self.files.iter().map(add).collect();
        if let Some(front_end) = registry.front_ends.get(self.kind.as_str()) {
            return (front_end.parse)(cx, &files);
        }
        let languages: Vec<_> = registry.languages.values().copied().collect();
        let program = ir_file::parse(&files[0], &languages)?;
        program.verify().map_err(|error| match cx.sources().locate(error.span()) {
            Some(_) => error,
            None => error.at(files[0].span(0..0)),
        })?;
        cx.avoid_names_of(&program);
        Ok(program)
    }
}

pub(crate) fn extension(path: &Path) -> &str {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or_default()
}
