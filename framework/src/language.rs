//! What the tools need from every intermediate language.

use crate::diagnostic::Result;
use crate::graph::Graph;
use crate::name::Name;
use crate::source::{SourceFile, Sources};
use crate::span::Span;
use crate::world::{Stop, World};

/// How a language's programs are written down. `language!` implements it for the root node.
pub trait Syntax: Clone + Send + Sync + 'static {
    /// The language's name in pipeline files and on the first line of `.ir` files.
    const NAME: &'static str;
    /// What holds in the language, in one line.
    const SUMMARY: &'static str;
    /// The version of its text and JSON forms.
    const VERSION: u32 = 1;

    /// Its grammar, and its difference from its parent if it has one.
    fn grammar() -> String;

    /// The program as text, without the first line that names the language.
    fn print(&self, options: &PrintOptions<'_>) -> String;

    /// Reads what [`print`](Self::print) wrote, from byte `start` of `file`.
    ///
    /// A `;` starts a comment. A node with no written span gets the span of its text.
    fn parse(file: &SourceFile, start: usize) -> Result<Self>;

    /// The program as plugins receive it, spans included.
    fn to_json(&self) -> serde_json::Value;

    /// Reads what [`to_json`](Self::to_json) wrote.
    fn from_json(json: serde_json::Value) -> Result<Self>;

    /// Calls `visit` on every name in the program, so that fresh names can avoid them.
    fn for_each_name(&self, visit: &mut dyn FnMut(Name));

    /// The name and span of each outermost definition, for the function picker of `explore`.
    fn definitions(&self) -> Vec<(Name, Span)> {
        Vec::new()
    }

    /// Shows `judge` smaller programs, which need not be valid, and goes on from each that it keeps.
    fn shrink(&self, _judge: &mut dyn FnMut(Self) -> Verdict) {}
}

/// What a reducer makes of a smaller program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It still shows the fault: go on from it.
    Keep,
    /// It does not: try another.
    Discard,
    /// Try no more.
    Stop,
}

/// What a language's programs mean. With both methods, the tools can name the pass that breaks one.
pub trait Language: Syntax {
    /// Checks scope, types and the language's own invariants. It must not panic on any program
    /// that parses.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Runs a program that passed [`check`](Self::check). `Ok` is an exit with status zero.
    ///
    /// Without an interpreter of its own, a language is run in the next one down that has one.
    fn eval(&self, _world: &mut World<'_>) -> Result<(), Stop> {
        Err(Stop::NoInterpreter)
    }

    /// Pictures of the functions that `options` show, for a program that passed its check.
    fn graphs(&self, _options: &PrintOptions<'_>) -> Vec<Graph> {
        Vec::new()
    }
}

/// How much of a program to print.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PrintOptions<'a> {
    /// Whether to write each node's span after it, as `@START..END`.
    pub spans: bool,
    /// Print only the definitions with this name.
    pub function: Option<&'a str>,
    /// Leave out the definitions that these sources mark as library code.
    pub without_library: Option<&'a Sources>,
}

impl PrintOptions<'_> {
    /// Whether the definition of `name`, written at `span`, is to be printed.
    pub fn shows(&self, name: Name, span: Span) -> bool {
        let is_wanted = |wanted: &str| {
            let text = name.text().as_str();
            let is_last_part = text.strip_suffix(wanted).is_some_and(|path| path.ends_with('.'));
            text == wanted || is_last_part || name.to_string() == wanted
        };
        self.function.is_none_or(is_wanted)
            && !self.without_library.is_some_and(|sources| sources.is_library(span))
    }
}
