//! Finds the functions that the page lets its reader pick.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::graph::Graph;
use crate::language::PrintOptions;
use crate::name::Name;
use crate::program::Program;
use crate::source::Sources;
use crate::span::Span;

/// What the page needs to find one definition in printed IR.
#[derive(Serialize)]
pub(super) struct Definition {
    /// As it is printed.
    name: String,
    /// Its entry in the picker, which its copies share.
    base: &'static str,
    /// That of its node. Without one, it runs from an unindented line to a blank one.
    span: Option<Span>,
}

/// The picker's entries so far.
#[derive(Default)]
pub(super) struct Functions(BTreeSet<&'static str>);

impl Functions {
    /// The definitions of a program: those that it lists, or else those that it draws.
    pub(super) fn find(
        &mut self,
        program: &Program,
        graphs: &[Graph],
        sources: &Sources,
        options: &PrintOptions<'_>,
    ) -> Vec<Definition> {
        let mut found = Vec::new();
        for (name, span) in program.outline().into_iter().filter(|it| options.shows(it.0, it.1)) {
            let base = name.text().as_str();
            self.0.extend(is_written_at(sources, span, base).then_some(base));
            found.push(Definition { name: name.to_string(), base, span: Some(span) });
        }
        if found.is_empty() {
            let names: BTreeSet<&String> = graphs.iter().map(|graph| &graph.function).collect();
            let drawn = |name: &String| Definition {
                name: name.clone(),
                base: base_name(name),
                span: None,
            };
            found.extend(names.into_iter().map(drawn));
            self.0.extend(found.iter().map(|definition| definition.base));
        }
        found
    }

    pub(super) fn names(&self) -> &BTreeSet<&'static str> {
        &self.0
    }
}

pub(super) fn base_name(printed: &str) -> &'static str {
    Name::parse(printed).text().as_str()
}

/// Whether a person chose the name, and not a pass: the source starts with it, or nearly so.
fn is_written_at(sources: &Sources, span: Span, name: &str) -> bool {
    let Some(location) = sources.locate(span) else { return false };
    let text = &location.file.text()[location.file.range(span)];
    let words = text.split(|it: char| !it.is_alphanumeric() && !"_'".contains(it));
    words.take(4).any(|word| Some(word) == name.rsplit('.').next())
}
