//! `new-pass`: writes a working plugin.

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use clap::Args;

use super::session::{CommandResult, Session, own_name};
use crate::diagnostic::Diagnostic;
use crate::files;
use crate::kit::Kit;
use crate::report::Report;
use crate::tools::scaffold::{Files, Scaffold};

const EXAMPLES: &str = "\
Examples:
  {name} new-pass my-pass
  {name} new-pass my-pass --on LANGUAGE --python";

/// Write a working plugin, with its pipeline file and tests, into a new folder
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct NewPass {
    /// The name of the pass, and of its folder
    #[arg(value_parser = pass_name)]
    name: String,
    /// The language that it rewrites
    #[arg(long, value_name = "LANGUAGE")]
    on: Option<String>,
    /// Write it in Python, not in Rust
    #[arg(long)]
    python: bool,
}

impl NewPass {
    pub fn run(self, session: &Session) -> CommandResult {
        let (compiler, name) = (&session.compiler()?, self.name.as_str());
        let kit = session.registry.extensions::<Kit>().last();
        let misuse = |message: String| Report::usage(Diagnostic::plain(message));
        let language = self.on.as_deref().or(kit.map(|kit| kit.default_language));
        let language = language.ok_or_else(|| misuse("`--on` must name a language".to_owned()))?;
        let language = session.registry.find_language(language).map_err(Report::usage)?;
        if session.registry.passes.contains_key(name) {
            return Err(misuse(format!("a built-in pass is named `{name}`")));
        }
        if fs::symlink_metadata(name).is_ok() {
            return Err(Report::unplaced(Diagnostic::plain(format!("`{name}` exists already"))));
        }
        let scaffold = Scaffold { compiler, kit, name, language, in_python: self.python };
        write_folder(Path::new(name), scaffold.files().map_err(Report::unplaced)?)
            .map_err(|error| Report::unplaced(files::failure("write", Path::new(name), error)))?;
        let (source, language, command) = (scaffold.source_path(), language.name, own_name());
        let wait = if self.python { "" } else { " (the first run builds the plugin)" };
        session.print(&format!(
            "Wrote {name}/{source}, a pass on `{language}`. Try it:\n  cd {name}\n  \
             {command} test tests{wait}\n  {command} check\n"
        ))?;
        Ok(ExitCode::SUCCESS)
    }
}

/// The folder appears whole or not at all.
fn write_folder(folder: &Path, contents: Files) -> std::io::Result<()> {
    let scratch = tempfile::tempdir_in(".")?;
    let draft = scratch.path().join(folder);
    for (path, bytes) in contents {
        let path = draft.join(path);
        fs::create_dir_all(files::folder_of(&path))?;
        fs::write(path, bytes)?;
    }
    fs::rename(draft, folder)
}

fn pass_name(text: &str) -> Result<String, &'static str> {
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || it == '-' || it == '_';
    match text.starts_with(|it: char| it.is_ascii_alphabetic()) && text.chars().all(is_allowed) {
        true => Ok(text.to_owned()),
        false => Err("a pass's name is a letter, then letters, digits, `-` and `_`"),
    }
}
