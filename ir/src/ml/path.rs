//! Names that may be qualified by modules.

use std::fmt;

use pipeline_framework::{Result, Symbol, Term, Terminal};

/// A name and the modules that lead to it, as in `Stdlib.List.map`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    /// The modules, outermost first.
    pub modules: Vec<Symbol>,
    /// The last part.
    pub name: Symbol,
}

impl Path {
    /// A name with no module before it.
    pub fn plain(name: impl Into<Symbol>) -> Path {
        Path { modules: Vec::new(), name: name.into() }
    }

    /// The path that displays as `written`.
    pub fn parse(mut written: &str) -> Path {
        let mut modules = Vec::new();
        // An operator may have dots of its own, but does not start with a capital.
        while let Some((module, rest)) = written.split_once('.')
            && module.starts_with(char::is_uppercase)
        {
            modules.push(Symbol::new(module));
            written = rest;
        }
        Path { modules, name: Symbol::new(written) }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.modules.iter().try_for_each(|module| write!(f, "{module}."))?;
        write!(f, "{}", self.name)
    }
}

impl Terminal for Path {
    fn to_term(&self) -> Term {
        Term::word(self.to_string().as_str())
    }

    fn from_term(term: &Term) -> Result<Path> {
        term.as_word().map(Path::parse).ok_or_else(|| term.expected("a path, such as `List.map`"))
    }
}
