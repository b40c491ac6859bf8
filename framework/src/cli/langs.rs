//! `langs`: lists the languages, or prints one's grammar.

use std::process::ExitCode;

use clap::Args;

use super::session::{CommandResult, Session, own_name};
use crate::program::LanguageInfo;
use crate::report::Report;
use crate::tools::manual::languages_page;

/// List the languages, or print one's grammar and its difference from its parent
#[derive(Args)]
#[command(after_help = "Examples:\n  {name} langs\n  {name} langs LANGUAGE")]
pub(super) struct Langs {
    /// The language to print
    name: Option<String>,
    /// Write a reference of all languages
    #[arg(long, conflicts_with = "name")]
    markdown: bool,
}

impl Langs {
    pub fn run(self, session: &Session) -> CommandResult {
        let languages = &session.registry.languages;
        let width = languages.keys().map(|name| name.len()).max().unwrap_or(0);
        let line = |it: &LanguageInfo| format!("{:width$}  {}\n", it.name, it.summary);
        session.print(&match &self.name {
            Some(name) => {
                let language = session.registry.find_language(name).map_err(Report::usage)?;
                format!("{name}: {}\n\n{}\n", language.summary, (language.grammar)().trim_end())
            }
            None if self.markdown => {
                languages_page(session.registry, &format!("{} langs --markdown", own_name()))
            }
            None => languages.values().map(line).collect(),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
