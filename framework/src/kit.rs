//! What `new-pass` needs to know of a compiler. It changes with that command, and is not promised.

use include_dir::{Dir, include_dir};

use crate::registry::Registry;

/// The materials of a new plugin.
pub struct Kit {
    /// The language of a plugin that names none.
    pub default_language: &'static str,
    /// Small programs, by file name. One that reaches the plugin's language becomes its input.
    pub samples: &'static [(&'static str, &'static str)],
    /// Each language's name, and the path of its program's type.
    pub rust_types: Vec<(&'static str, &'static str)>,
    /// The crates that those paths start with.
    pub crates: Vec<&'static CrateSource>,
    /// The manifest that they inherit from, unless packaging has written it into theirs.
    pub workspace: &'static str,
    /// A lock file with versions of their dependencies that are known to work.
    pub lock: &'static str,
    /// Passes that do something, to start from in place of an empty one.
    pub starters: &'static [Starter],
}

/// A working pass on one language. `{{name}}` and `{{Name}}` stand for the new pass's name.
pub struct Starter {
    /// The language's name.
    pub language: &'static str,
    /// `main.rs`.
    pub rust: &'static str,
    /// The same pass in Python.
    pub python: &'static str,
    /// The files of its test folder.
    pub cases: &'static [(&'static str, &'static str)],
}

/// A crate's source, embedded so that an installed compiler can hand it to a plugin.
pub struct CrateSource {
    /// Paths and texts, `Cargo.toml` first.
    pub files: &'static [(&'static str, &'static str)],
    /// Whole folders, by path.
    pub folders: &'static [(&'static str, Dir<'static>)],
}

pub(crate) static FRAMEWORK: [CrateSource; 2] = [
    CrateSource {
        files: &[("Cargo.toml", include_str!("../Cargo.toml"))],
        folders: &[("src", include_dir!("$CARGO_MANIFEST_DIR/src"))],
    },
    CrateSource { files: pipeline_macros::own_source!(), folders: &[] },
];

impl Kit {
    /// Makes it the one that `new-pass` uses.
    pub fn register(self, registry: &mut Registry) {
        registry.extend(self);
    }

    pub(crate) fn rust_type(&self, language: &str) -> Option<&'static str> {
        self.rust_types.iter().find(|(name, _)| *name == language).map(|(_, path)| *path)
    }
}
