//! `.ir` files: a line `language NAME VERSION`, then a program as that language prints it.

use crate::diagnostic::{Diagnostic, Result};
use crate::language::PrintOptions;
use crate::program::{LanguageInfo, Program};
use crate::source::SourceFile;

pub(crate) fn print(program: &Program, options: &PrintOptions<'_>) -> String {
    let LanguageInfo { name, version, .. } = program.language();
    let text = program.text(options);
    format!("language {name} {version}\n{text}{}", if text.ends_with('\n') { "" } else { "\n" })
}

/// Reads a program in one of `languages`. It has yet to be checked.
pub(crate) fn parse(file: &SourceFile, languages: &[LanguageInfo]) -> Result<Program> {
    let mut lines = file.text().split_inclusive('\n').peekable();
    let mut start = 0;
    while let Some(line) = lines.next_if(|line| code(line).is_empty()) {
        start += line.len();
    }
    let line = lines.next().unwrap_or_default();
    let span = file.span(start..start + line.trim_end().len());
    let words: Vec<&str> = code(line).split_whitespace().collect();
    let ["language", name, version] = words[..] else {
        return Err(Diagnostic::new(span, "expected `language NAME VERSION`")
            .note("`--until` prints this line before the program"));
    };
    let Some(language) = languages.iter().find(|language| language.name == name) else {
        return Err(Diagnostic::new(span, format!("the language `{name}` is not known here"))
            .suggest(name, languages.iter().map(|language| language.name)));
    };
    if !version.parse().is_ok_and(|version: u32| (1..=language.version).contains(&version)) {
        return Err(Diagnostic::new(span, format!("cannot read version {version} of `{name}`"))
            .note(format!("the newest that this compiler knows is {}", language.version)));
    }
    (language.parse)(file, start + line.len())
}

/// A line without its comment.
fn code(line: &str) -> &str {
    line.split_once(';').map_or(line, |(code, _)| code).trim()
}
